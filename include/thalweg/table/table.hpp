// A table of numbers, as its file has them: before units, offsets and fill values.
#pragma once

#include <optional>
#include <string>

#include "thalweg/core/record.hpp"
#include "thalweg/core/vectors.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {

/// What a column says about the values beside it.
enum class Role { none, unit, flag, station, parameter, across };

struct Column {
  double at(std::size_t row) const {
    return values.size() == 1 ? values[0] : values[row / repeat % values.size()];
  }
  /// The word or the number that a value stands for; empty for a gap.
  std::string label(double value) const;
  bool has_numbers() const { return problem.empty() && words.empty() && !origin; }

  std::string title;
  std::string unit;   // from a row of units, or an attribute
  std::string about;  // what else the file says of it, such as a long name
  Vector values;      // NaN for a gap; empty if the column could not be read at all
  /// If so, the values are seconds since this.
  std::optional<Stamp> origin;
  /// Of a column of words: the values are places in this list.
  std::vector<std::string> words;
  /// A grid's axis, or a constant, holds each value once: see `at`.
  std::size_t repeat = 1;
  Role role = Role::none;  // where the format says it, and not the title
  /// Why it gives no numbers, as an InputError's message. That matters only if it is used.
  std::string problem;
};

struct Table {
  std::string file;
  std::string dialect;  // in words
  std::string caution;  // for a warning, if not empty
  std::string notes;    // the lines above the header
  /// Whether it is a web service's answer, whose stamps have a zone whatever was asked for.
  bool is_served = false;
  std::vector<Column> columns;
  std::size_t rows = 0;
  long header_line = 0;
  Vector lines;  // of each row; empty for a grid

  Location where(std::size_t row) const {
    return {file, lines.empty() ? 0 : static_cast<long>(lines[row])};
  }

  Record to_record() const;
  static Table from_record(const Record& record);
};

/// What a deck says about a file, where the file cannot say it.
struct TableFormat {
  std::optional<char> decimal;
  std::optional<DateOrder> date_order;
  long skip = 0;                       // lines
  std::vector<std::string> gap_words;  // in lower case
  std::vector<std::string> titles;     // in place of the header's
  std::string_view worded;  // the titles of columns of words, in lower case, with spaces between
  /// Titles that the deck gives a meaning, each with the name of its quantity.
  std::vector<std::pair<std::string, std::string>> named;
  std::string sheet;               // of a workbook; or a group of netCDF, or a block of text
  std::vector<std::string> picks;  // COLUMN: VALUE
  std::string_view delimiters = "\t;,| ";  // to try
  bool may_lack_picks = false;             // whether the file need not have their columns
  /// Set for a table whose cells may hold any text: whether a title can stand in its header.
  bool (*is_title)(std::string_view) = nullptr;
};

/// The end of a fix: where in the deck to say something about this file.
std::string in_table_section(std::string_view file);
/// The fix that gives a key this title or word, quoted if need be.
std::string setting_text(std::string_view key, std::string_view value);

/// It tells the format by the content. Throws InputError.
Table parse_table(std::string bytes, const std::string& file, const TableFormat& format);

}  // namespace thalweg
