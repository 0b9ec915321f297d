// Finds the delimiter, the header, the units and the first row of a text table.
#pragma once

#include "thalweg/table/rows.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

struct TableLayout {
  /// Whether the comment at `rows` has a cell for each title, and values among them.
  bool comment_is_like_row() const;
  /// If it is a row with a label such as #3, or a quoted one, it is a comment no longer.
  void take_labelled_row();

  RowReader rows;  // at the first row of values
  Cells header;    // empty if the file has none, or the deck gives the titles
  long header_line = 0;
  std::vector<std::string> titles;
  Cells units;                     // by column, as far as there are any
  std::vector<std::string> about;  // likewise, what other rows say of them
  std::string notes;
  bool is_rdb = false;
  bool is_zrxp = false;            // whose rows may stop short
  std::optional<bool> has_labels;  // in its first column, once that is known
  std::vector<long> commented;     // the lines of comments that are like rows
};

/// The header is the line with the most known titles that has values under them; or else the line
/// of words above the first values. The text starts at `start`. Throws InputError.
TableLayout find_layout(std::string_view text, const Location& start, const TableFormat& format);

}  // namespace thalweg
