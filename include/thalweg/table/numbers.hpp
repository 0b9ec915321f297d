// The number in a cell, in any convention of decimal marks.
#pragma once

#include <optional>
#include <string_view>

namespace thalweg {

struct CellNumber {
  double value;
  char mark = 0;             // the decimal mark that it shows; 0 for a whole number
  bool is_doubtful = false;  // the mark could group thousands instead, as in 1,250
};

/// With a `decimal` mark, the other one can only group thousands.
std::optional<CellNumber> parse_cell_number(std::string_view cell, std::optional<char> decimal);

/// Whether the cell says that there is no value.
bool is_gap(std::string_view cell);

/// Whether it is a number, a date or a time of day.
bool is_value(std::string_view cell);

}  // namespace thalweg
