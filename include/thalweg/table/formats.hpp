// The formats of tables. Workbooks, JSON and WaterML become delimited text, and are then read as
// that.
#pragma once

#include "thalweg/table/table.hpp"

namespace thalweg {

struct TableText {
  std::string text;
  std::string origin;     // the encoding, or the format that it came from
  std::string notes;      // from elsewhere in the file
  bool has_tabs = false;  // if it was written here, cell by cell

  /// With the delimiter, if that is known.
  TableFormat format(TableFormat given) const {
    if (has_tabs) given.delimiters = "\t";
    return given;
  }
};

/// Adds a cell and a tab to a line of such a text.
void append_cell(std::string& text, std::string_view cell);
/// Spelled so that its point cannot be taken to group thousands.
std::string number_cell(double value);

// These throw InputError.
TableText table_text(std::string bytes, const std::string& file, const TableFormat& format);
TableText workbook_text(std::string_view bytes, const std::string& file, const TableFormat& format);
TableText json_text(std::string_view json, const std::string& file, const TableFormat& format);
/// Other XML is refused.
TableText waterml_text(std::string_view xml, const std::string& file);
/// Refuses the text of a program whose files are not read, and says what to export in its place.
void refuse_foreign_text(std::string_view text, const std::string& file);

/// A table for each block of rows that has a station, a unit or a header of its own.
std::vector<Table> read_text_blocks(const TableText& text, const std::string& file,
                                    const TableFormat& format);

bool is_netcdf(std::string_view bytes);
Table read_netcdf(std::string bytes, const std::string& file, const TableFormat& format);

}  // namespace thalweg
