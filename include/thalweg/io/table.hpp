// A table of numbers, as read from a file.
#pragma once

#include "thalweg/core/vectors.hpp"
#include "thalweg/io/error.hpp"

namespace thalweg {

struct Column {
  std::string name;  // in lower case, with symbols spelt out: u is velocity
  Vector values;     // NaN for a gap
};

struct Table {
  std::string file;
  std::vector<Column> columns;
  std::vector<long> lines;  // of each row

  std::size_t rows() const { return lines.size(); }
  Location where(std::size_t row) const { return {file, lines[row]}; }
  /// Null if there is no such column.
  const Column* find(std::string_view name) const;
  /// Throws InputError if there is none.
  const Column& require(std::string_view name) const;
};

Table parse_table(std::string_view text, const std::string& file);

}  // namespace thalweg
