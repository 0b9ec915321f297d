// Splits delimited text into rows of cells.
#pragma once

#include <string_view>
#include <vector>

#include "thalweg/io/error.hpp"

namespace thalweg {

using Cells = std::vector<std::string_view>;

class RowReader {
 public:
  /// A delimiter of ' ' stands for any run of spaces and tabs. The text starts at `start`.
  /// With `has_remarks`, a # between spaces ends a row.
  RowReader(std::string_view text, Location start, char delimiter, bool has_remarks = true)
      : rest_{text},
        where_{std::move(start)},
        next_line_{where_.line},
        delimiter_{delimiter},
        has_remarks_{has_remarks} {}

  /// Moves to the next row that is not blank; false at the end. Throws InputError.
  bool next();

  /// Trimmed and unquoted. A comment's lack its mark.
  const Cells& cells() const { return cells_; }
  bool is_comment() const { return is_comment_; }
  const Location& where() const { return where_; }
  /// The text from the start of this row on.
  std::string_view from_row() const { return from_row_; }
  char delimiter() const { return delimiter_; }

  /// Takes a comment as a row whose first cell starts with its mark.
  void uncomment();
  /// Between spaces, a title and its unit, or a date and its time, are one cell.
  void join_units();
  void join_stamps(std::size_t columns);

 private:
  void read_row();
  void split(std::string_view& text);
  std::string_view take_quoted(std::string_view& text);
  void skip_blanks(std::string_view& text) const;
  void join_with_last(std::size_t cell);

  std::string_view rest_;
  std::string_view from_row_;
  Location where_;
  long next_line_;
  char delimiter_;
  bool has_remarks_;
  Cells cells_;
  bool is_comment_ = false;
};

}  // namespace thalweg
