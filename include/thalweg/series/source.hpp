// A table as a deck sees it: columns found by their quantities, with values in SI units.
#pragma once

#include <set>

#include "thalweg/deck/table_settings.hpp"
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

/// What reading a table tells the rest of the run.
struct TableReports {
  TableAccount& account;
  std::set<std::string>& warnings;
  /// Where time.start has no zone: the one that it has taken from a file. Others must agree.
  std::optional<Zone>& clock;
};

/// Every failure throws InputError.
class TableSource : public TableReports {
 public:
  TableSource(const Deck& deck, const Table& table, TableSettings settings, TableReports reports,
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
  /// The column without a meaning that is most like the quantity.
  std::optional<std::size_t> guess(std::string_view quantity) const;
  /// The setting that gives a column a meaning, for a fix.
  std::string naming(std::string_view quantity, std::size_t column) const;

  /// The columns that say something of this one, or of all values: its units, say.
  std::vector<std::size_t> annotations(std::size_t column, Role role, bool of_all = true) const;
  /// What they and the notes say that the column measures.
  std::string parameter(std::size_t column) const;

  /// One per row, as the file has them, but NaN for a fill value.
  Vector raw_values(std::size_t index, std::string_view quantity) const;
  /// Of any quantity but t; NaN for a gap. `gauge` picks among offsets, of which there may be
  /// `gauges`.
  Vector values(std::size_t column, std::string_view quantity, std::size_t gauge = 0,
                std::size_t gauges = 1) const;
  /// Without an offset, and in the unit of column `of` unless they have their own.
  Vector errors(std::size_t column, std::size_t of, std::string_view quantity) const;
  /// The place [m] in a column's title.
  double place(std::size_t column) const;
  double offset(std::string_view quantity, std::size_t gauge = 0, std::size_t gauges = 1) const;

  /// Refuses a table that has map coordinates in place of x.
  void question_map_columns() const;
  /// With the line of the header.
  [[noreturn]] void refuse(const std::string& cause, const std::string& fix) const;
  void warn(const std::string& message) const { warnings.insert(table.file + ": " + message); }
  std::string title(std::size_t column) const;
  /// The end of a fix.
  std::string section() const { return in_table_section(table.file); }

  const Deck& deck;
  const Table& table;
  const TableSettings settings;
  std::vector<Heading> headings;
  std::vector<std::size_t> stray_units;  // columns of units whose titles name no other

 private:
  void link_annotations();
  std::vector<std::size_t> columns_about(std::string_view subject) const;
  void adopt_implied();
  void describe_codes();
  /// Without an offset.
  Vector in_si(std::size_t column, std::string_view quantity) const;
  void move_to_middles(Vector& distances) const;
  void prefer_full_stamps(std::vector<std::size_t>& times) const;
  /// The channel's x_min + x_max [m], if the file's stations count upstream.
  std::optional<double> mirror() const;

  std::set<std::size_t> claimed_;
  /// By the column that they speak of; the last holds those that speak of all.
  std::vector<std::vector<std::size_t>> annotations_;
};

}  // namespace thalweg
