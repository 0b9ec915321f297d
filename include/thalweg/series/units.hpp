// The unit of a column, from all that its file and the deck say.
#pragma once

#include "thalweg/series/source.hpp"

namespace thalweg {

struct ColumnUnit {
  /// To SI units. Throws InputError.
  void convert(Vector& values, const Table& table) const;

  std::string text;  // empty if nobody has said
  Unit unit;
  /// A column that gives each row's unit, and what each of its words stands for.
  const Column* by_row = nullptr;
  std::vector<std::optional<Unit>> of_words;
};

/// The nearest statement counts: the column's own, a column of units, its parameter, and then the
/// notes. Throws InputError if that is in doubt, or if the deck contradicts it.
ColumnUnit read_unit(const TableSource& source, std::size_t column, std::string_view quantity);
ColumnUnit read_error_unit(const TableSource& source, std::size_t column, std::size_t of,
                           std::string_view quantity);

/// Whether the column's title, or its row of units, has a unit of this measure.
bool says_measure(const TableSource& source, std::size_t column, Measure measure);
/// What is in its title's brackets, and in its row of units.
std::string written_unit(const TableSource& source, std::size_t column);

}  // namespace thalweg
