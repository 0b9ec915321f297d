// The fields of a result, with their dimensions and units.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Raised when the meaning of a stored field changes. Adding a field does not raise it.
inline constexpr int result_format_version = 1;

struct Dimension {
  std::string_view name;
  /// The field whose length it has.
  std::string_view measure;
  /// If so, and that field is the same in all members, it becomes the dimension's coordinate.
  bool measure_is_coordinate;
};

struct Variable {
  enum class Type { real, count, text };
  std::string_view name;
  std::string_view unit;
  std::string_view long_name;
  std::string_view outer = {};  // dimensions, besides the member
  std::string_view inner = {};
  Type type = Type::real;
};

std::span<const Dimension> result_dimensions();
std::span<const Variable> result_variables();
std::string_view name_of(Status status);

/// The form in which a result is sent and stored. What does not apply is left out.
Record to_record(Result result);
Result to_result(Record record);

/// From an SI unit of length, velocity or discharge. Any other value stays.
double in_feet(double value, std::string_view unit);
/// As its CSV files have it, but for its sections and its single numbers.
Result in_own_units(Result result);

/// The cells of a result, from its x, reach and reach_names. It knows no nodes.
Mesh stored_mesh(View centres, View reach, std::string_view names);

/// Of the tables factors, sensitivity and ensemble.
std::vector<Variable> table_columns(std::string_view table);

}  // namespace thalweg
