// Units of measurement, as people spell them.
#pragma once

#include <optional>
#include <string_view>

#include "thalweg/table/dates.hpp"

namespace thalweg {

enum class Measure { none, length, time, velocity, discharge, roughness };

/// A ratio, so that 30 cm is the same double as 0.3 m.
struct Unit {
  double times = 1;
  double over = 1;

  double to_si(double value) const { return value * times / over; }
  bool operator==(const Unit&) const = default;
};

/// One that is usual on rivers, in any spelling and letter case.
std::optional<Unit> find_common_unit(std::string_view text, Measure measure);
/// That, or any other that UDUNITS knows.
std::optional<Unit> find_unit(std::string_view text, Measure measure);
bool is_any_unit(std::string_view text);

/// The first measure that this is a common unit of; Measure::none if it is no unit.
Measure measure_of(std::string_view unit);

/// The usual units, for a message.
std::string_view usual_units(Measure measure);

struct TimeCount {
  Unit unit;
  Stamp origin;
};

/// From a text such as `hours since 2024-05-01`.
std::optional<TimeCount> parse_time_count(std::string_view text);

struct Amount {
  double number;
  std::string_view unit;  // empty if there is none
};

/// Splits a number from the word that follows it, as in `2.5 km`.
std::optional<Amount> split_amount(std::string_view text);

/// In SI units, which a bare number is taken to be in.
std::optional<double> parse_amount(std::string_view text, Measure measure);

}  // namespace thalweg
