// A table of numbers, as its file has them: before units, offsets and fill values.
#pragma once

#include <optional>
#include <string>

#include "thalweg/core/record.hpp"
#include "thalweg/core/vectors.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {

struct Column {
  std::string title;
  std::string unit;  // from a row of units, or an attribute
  Vector values;     // NaN for a gap
  /// If so, the values are seconds since this.
  std::optional<Stamp> origin;
  /// Of a column that is read as words: the values are places in this list.
  std::vector<std::string> words;
  /// A grid's axis holds each value once: row r has values[r / repeat % size].
  std::size_t repeat = 1;
  /// Why it cannot be read, as an InputError's message. That matters only if it is used.
  std::string problem;
};

struct Table {
  std::string file;
  std::string dialect;  // in words
  std::string caution;  // for a warning, if not empty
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
};

/// The end of a fix: where in the deck to say something about this file.
std::string in_table_section(std::string_view file);

// These throw InputError.
Table read_table(const fs::path& path, const TableFormat& format, const Location& named_at);
Table parse_text_table(std::string bytes, const std::string& file, const TableFormat& format);
Table read_grid_table(const fs::path& path, const TableFormat& format);

}  // namespace thalweg
