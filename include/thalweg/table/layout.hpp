// Finds the delimiter, the header, the units and the first row of a text table.
#pragma once

#include "thalweg/table/rows.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

struct TableLayout {
  RowReader rows;  // at the first row of values
  Cells header;    // empty if the deck gives the titles
  long header_line = 0;
  std::vector<std::string> titles;
  Cells units;  // by column, as far as there are any
  bool is_rdb = false;
};

/// The header is the line with the most known titles that has values under them. Throws InputError.
TableLayout find_layout(std::string_view text, const std::string& file, const TableFormat& format);

}  // namespace thalweg
