// A table as a deck sees it: columns found by their quantities, with values in SI units.
#pragma once

#include <set>

#include "thalweg/setup/table_settings.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {

/// How a file was read, for `thalweg check`.
struct TableAccount {
  std::string dialect;
  std::size_t rows = 0;
  std::vector<std::string> titles;
  std::map<std::size_t, std::string> uses;     // by column
  std::map<std::string, std::string> tallies;  // by the key that read it

  std::string text() const;
};

/// Every failure throws InputError.
class TableSource {
 public:
  TableSource(const Deck& deck, const Table& table, TableSettings settings, TableAccount& account,
              Vocabulary vocabulary);

  /// The columns that the deck names for a quantity.
  std::vector<std::size_t> named(std::string_view quantity) const;
  /// Whether the deck has given the column no meaning.
  bool is_free(std::size_t column) const { return !claimed_.contains(column); }
  /// The one column of a quantity, or of its errors, that belongs to no particular place.
  std::optional<std::size_t> find(std::string_view quantity, bool of_errors = false) const;
  std::size_t require(std::string_view quantity) const;
  /// By its title, or as a quantity.
  std::size_t require_title(std::string_view title) const;

  /// One per row, NaN for a gap. `gauge` picks among offsets, of which there may be `gauges`.
  Vector values(std::size_t column, std::string_view quantity, std::size_t gauge = 0,
                std::size_t gauges = 1) const;
  /// Without an offset, and in the unit of column `of` unless they have their own.
  Vector errors(std::size_t column, std::size_t of, std::string_view quantity) const;
  /// The place [m] in a column's title.
  double place(std::size_t column) const;

  /// With the line of the header.
  [[noreturn]] void refuse(const std::string& cause, const std::string& fix) const;

  const Table& table;
  const TableSettings settings;
  const std::vector<Heading> headings;
  TableAccount& account;

 private:
  std::string unit_text(std::size_t column, std::string_view quantity) const;
  Unit unit_of(std::size_t column, std::string_view quantity, std::string_view text) const;
  Vector raw_values(std::size_t index, std::string_view quantity) const;
  double date_offset(std::size_t column, Stamp origin, std::string_view unit) const;
  double offset(std::string_view quantity, std::size_t gauge, std::size_t gauges) const;

  std::optional<Stamp> start_;
  std::set<std::size_t> claimed_;
};

}  // namespace thalweg
