// The number in a cell, in any convention of decimal marks.
#pragma once

#include <optional>
#include <string_view>

#include "thalweg/io/error.hpp"

namespace thalweg {

struct CellNumber {
  double value;
  char mark = 0;             // the decimal mark that it shows; 0 for a whole number
  bool is_doubtful = false;  // the mark could group thousands instead, as in 1,250
};

/// With a `decimal` mark, the other one can only group thousands.
std::optional<CellNumber> parse_cell_number(std::string_view cell, std::optional<char> decimal);

/// What the numbers of a column, or of a whole file, show of their decimal mark.
struct MarkEvidence {
  void add(MarkEvidence more) { *this = {point || more.point, comma || more.comma}; }

  bool point = false;
  bool comma = false;
};

struct CellExample {
  /// The cause, for a number whose mark is in doubt.
  std::string two_readings() const;

  Location where;
  std::string cell;
};

/// Follows the numbers of one column.
class DecimalMarks {
 public:
  void add(const CellNumber& number, std::string_view cell, const Location& where) {
    if (!number.is_doubtful) {
      (number.mark == '.' ? sure.point : number.mark == ',' ? sure.comma : has_whole_) = true;
    } else if (auto& first = number.mark == '.' ? doubtful_point_ : doubtful_comma_; !first) {
      first = {where, std::string{cell}};
    }
  }
  /// A number whose mark may group thousands; null if there is none.
  const CellExample* in_doubt(MarkEvidence in_file, char delimiter) const;

  MarkEvidence sure;

 private:
  bool has_whole_ = false;
  std::optional<CellExample> doubtful_point_, doubtful_comma_;
};

std::string fix_for_marks(std::string_view file);

/// Whether the cell says that there is no value.
bool is_gap(std::string_view cell);

/// Whether it is a number, a date or a time of day.
bool is_value(std::string_view cell);

}  // namespace thalweg
