// Finds the delimiter, the header, the units and the first row of a text table.
#pragma once

#include "thalweg/table/rows.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

struct TableLayout {
  RowReader rows;  // at the first row of values
  Cells header;    // empty if the file has none, or the deck gives the titles
  long header_line = 0;
  std::vector<std::string> titles;
  Cells units;                     // by column, as far as there are any
  std::vector<std::string> about;  // likewise, what other rows say of them
  std::string notes;
  bool is_rdb = false;
  bool is_zrxp = false;  // whose rows may stop short
};

/// The header is the line with the most known titles that has values under them; or else the line
/// of words above the first values. The text starts at `start`. Throws InputError.
TableLayout find_layout(std::string_view text, const Location& start, const TableFormat& format);

}  // namespace thalweg
