// Turns the cells of one column of a text table into numbers.
#pragma once

#include <array>

#include "thalweg/table/table.hpp"

namespace thalweg {

/// What the numbers of a column, or of a whole file, show of their decimal mark.
struct MarkEvidence {
  bool point = false;
  bool comma = false;
};

class ColumnBuilder {
 public:
  ColumnBuilder(Column column, const TableFormat& format);

  void add(std::string_view cell, const Location& where);
  /// Gives up on the column, unless that has happened before.
  void fail(const Location& where, const std::string& cause, const std::string& fix);

  MarkEvidence evidence() const { return column_.problem.empty() ? sure_ : MarkEvidence{}; }
  Column finish(MarkEvidence in_file, char delimiter);

 private:
  enum class Content { nothing_yet, numbers, durations, dates, words };
  struct Example {
    Location where;
    std::string cell;
  };
  /// The column's dates, if day and month are in one order.
  struct Reading {
    Vector values;
    std::optional<Example> impossible;
  };

  bool holds(Content content, std::string_view cell, const Location& where);
  void add_word(std::string_view cell);
  void add_date(const DateText& date, std::string_view cell, const Location& where);
  void judge_marks(MarkEvidence in_file, char delimiter);
  void choose_reading();

  Column column_;
  const TableFormat& format_;
  Content content_ = Content::nothing_yet;
  MarkEvidence sure_;
  bool has_whole_numbers_ = false;
  std::optional<Example> doubtful_point_, doubtful_comma_, swappable_;
  std::array<Reading, 2> readings_;  // day first, month first
};

}  // namespace thalweg
