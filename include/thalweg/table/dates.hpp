// Date stamps and times of day, as people write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace thalweg {

enum class DateOrder { dmy, mdy, ymd };

/// Seconds since 1970: in UTC if it has a zone, and else on its own clock.
struct Stamp {
  long seconds = 0;
  double fraction = 0;
  bool has_zone = false;
  int ahead = 0;  // s: its zone's offset from UTC

  /// This reading of a clock that is ahead of UTC.
  Stamp ahead_by(int offset) const { return {seconds - offset, fraction, true, offset}; }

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

  /// Nothing if the zone is unknown, or if its clock shows this time twice.
  std::optional<DateText> in_zone(std::string_view zone) const;

  Form form = Form::evident;
  int first = 0;  // year, month and day, if the order is evident
  int second = 0;
  int third = 0;
  Stamp clock;  // since midnight, less the zone's offset
  bool has_clock = false;
};

std::optional<DateText> parse_date(std::string_view written);

/// A run of digits from 20240513 to 20240513120000, which is a number too.
std::optional<DateText> parse_digit_date(std::string_view digits);

/// Nothing unless the text has one reading, as 2024-05-01 or 1 May 2024 has.
std::optional<Stamp> parse_evident_date(std::string_view text);

/// Whether it is a time of day, or a duration, such as 9:30 or 09:30:15.2.
bool is_clock(std::string_view text);
/// The seconds of H:MM:SS. Two parts could be hours or minutes, so they give nothing.
std::optional<double> parse_duration(std::string_view text);

/// Beside a date: 9:30, 09:30:15 PM, 0930 or 093015.
std::optional<Stamp> parse_time_of_day(std::string_view text);

/// From one of two digits.
int full_year(int year);
/// Such as 2024-05-13, for seconds since 1970.
std::string day_text(long seconds);
/// Likewise 2024-05-13 09:30:00.
std::string instant_text(long seconds);
/// The seconds to add to a date before October 1582, if it is one of the Julian calendar.
double julian_lag(const Stamp& date);

}  // namespace thalweg
