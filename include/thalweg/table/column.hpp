// Turns the cells of one column of text into numbers, dates or words.
#pragma once

#include <array>
#include <unordered_map>

#include "thalweg/table/numbers.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

class ColumnBuilder {
 public:
  ColumnBuilder(Column column, const TableFormat& format);

  void add(std::string_view cell, const Location& where);
  void add_date(const std::optional<DateText>& date, std::string_view cell, const Location& where);
  /// Gives up on the column's numbers, unless that has happened before. Its words go on.
  void fail(const Location& where, const std::string& cause, const std::string& fix);
  /// Gives up on its words too.
  void abandon();

  MarkEvidence evidence() const { return column_.problem.empty() ? marks_.sure : MarkEvidence{}; }
  Column finish(MarkEvidence in_file, char delimiter);

 private:
  enum class Content { nothing_yet, numbers, durations, dates, words, abandoned };
  /// The column's dates, if day and month are in one order.
  struct Reading {
    Vector values;
    std::optional<CellExample> impossible;
  };

  bool holds(Content content, std::string_view cell, const Location& where);
  void add_number(const CellNumber& number, std::string_view cell, const Location& where);
  void add_other(std::string_view cell, const Location& where);
  void add_word(std::string_view cell);
  void choose_reading();

  Column column_;
  const TableFormat& format_;
  Content content_ = Content::nothing_yet;
  bool is_flag_ = false;
  bool awaits_code_ = false;
  DecimalMarks marks_;
  std::string cell_unit_;                           // as in `3.1 ft`
  std::unordered_map<std::string, double> places_;  // of the words
  std::size_t word_rows_ = 0;
  std::optional<CellExample> swappable_;
  std::array<Reading, 2> readings_;  // day first, month first
};

}  // namespace thalweg
