// Date stamps, times of day and time zones, as people write them.
#pragma once

#include <optional>
#include <string_view>

namespace thalweg {

enum class DateOrder { dmy, mdy, ymd };

/// Seconds since 1970: in UTC if it has a zone, and else on its own clock.
struct Stamp {
  long seconds = 0;
  double fraction = 0;
  bool has_zone = false;

  double since(const Stamp& origin) const {
    return static_cast<double>(seconds - origin.seconds) + (fraction - origin.fraction);
  }
  bool operator==(const Stamp&) const = default;
};

/// A text that has the form of a date.
struct DateText {
  /// What the text itself says of its order.
  enum class Form { evident, year_last, short_year };

  /// Nothing if there is no such day. An evident order is kept.
  std::optional<Stamp> read(DateOrder order) const;

  Form form = Form::evident;
  int first = 0;  // year, month and day, if the order is evident
  int second = 0;
  int third = 0;
  Stamp clock;  // since midnight, less the zone's offset
};

std::optional<DateText> parse_date(std::string_view written);

/// Nothing unless the text has one reading, as 2024-05-01 or 1 May 2024 has.
std::optional<Stamp> parse_evident_date(std::string_view text);

/// Whether it is a time of day, or a duration, such as 9:30 or 09:30:15.2.
bool is_clock(std::string_view text);
/// The seconds of H:MM:SS. Two parts could be hours or minutes, so they give nothing.
std::optional<double> parse_duration(std::string_view text);

/// Seconds ahead of UTC, from Z, +02:00, UTC-5 or a name such as EDT.
std::optional<int> parse_zone(std::string_view written);

}  // namespace thalweg
