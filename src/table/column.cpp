#include "thalweg/table/column.hpp"

#include "thalweg/io/text.hpp"
#include "thalweg/table/numbers.hpp"

namespace thalweg {

ColumnBuilder::ColumnBuilder(Column column, const TableFormat& format)
    : column_{std::move(column)}, format_{format} {
  if (is_one_of(lower(trim(column_.title)), format.worded)) content_ = Content::words;
}

void ColumnBuilder::fail(const Location& where, const std::string& cause, const std::string& fix) {
  if (!column_.problem.empty()) return;
  column_.problem =
      InputError(where, "column " + excerpt(column_.title) + ": " + cause, fix).what();
  column_.values = {};
  readings_ = {};
}

bool ColumnBuilder::holds(Content content, std::string_view cell, const Location& where) {
  if (content_ == Content::nothing_yet) content_ = content;
  if (content_ == content) return true;
  fail(where, excerpt(cell) + " is not in the form of the cells above it",
       "write all of them as numbers, or all as dates");
  return false;
}

void ColumnBuilder::add(std::string_view cell, const Location& where) {
  if (!column_.problem.empty()) return;
  if (content_ == Content::words) {
    add_word(cell);
  } else if (const auto number = parse_cell_number(cell, format_.decimal)) {
    if (!holds(Content::numbers, cell, where)) return;
    column_.values.push_back(number->value);
    if (number->is_doubtful) {
      std::optional<Example>& first = number->mark == '.' ? doubtful_point_ : doubtful_comma_;
      if (!first) first = {where, std::string{cell}};
    } else {
      (number->mark == '.'   ? sure_.point
       : number->mark == ',' ? sure_.comma
                             : has_whole_numbers_) = true;
    }
  } else if (const auto date = parse_date(cell)) {
    if (holds(Content::dates, cell, where)) add_date(*date, cell, where);
  } else if (is_gap(cell) || std::ranges::count(format_.gap_words, lower(cell)) > 0) {
    column_.values.push_back(NAN);
  } else if (const auto seconds = parse_duration(cell)) {
    if (holds(Content::durations, cell, where)) column_.values.push_back(*seconds);
  } else if (is_clock(cell)) {
    fail(where, excerpt(cell) + " could be hours or minutes",
         "write H:MM:SS, seconds, or a date with the time");
  } else {
    fail(where,
         excerpt(cell) + (content_ == Content::dates ? " is not a date, or its zone is unknown"
                                                     : " is not a number"),
         "correct it, or leave the cell empty. If it marks a gap, give `missing = ...` " +
             in_table_section(where.file));
  }
}

void ColumnBuilder::add_word(std::string_view cell) {
  std::vector<std::string>& words = column_.words;
  if (is_gap(cell)) return column_.values.push_back(NAN);
  if (words.empty() || words.back() != cell) words.emplace_back(cell);
  column_.values.push_back(static_cast<double>(words.size() - 1));
}

void ColumnBuilder::add_date(const DateText& date, std::string_view cell, const Location& where) {
  if (date.form == DateText::Form::short_year && !format_.date_order) {
    return fail(where, excerpt(cell) + " does not show which part is the year",
                "give `date_order = dmy`, mdy or ymd " + in_table_section(where.file));
  }
  if (column_.origin && column_.origin->has_zone != date.clock.has_zone)
    return fail(where, "some dates have a time zone, and some have none", "give all of them one");
  const std::array stamps{date.read(format_.date_order.value_or(DateOrder::dmy)),
                          date.read(format_.date_order.value_or(DateOrder::mdy))};
  if (!column_.origin) column_.origin = stamps[0] ? stamps[0] : stamps[1];
  if (!swappable_ && stamps[0] != stamps[1]) swappable_ = {where, std::string{cell}};
  for (const int k : {0, 1}) {
    Reading& reading = readings_[k];
    if (!stamps[k] && !reading.impossible) reading.impossible = {where, std::string{cell}};
    reading.values.resize(column_.values.size(), NAN);
    reading.values.push_back(stamps[k] ? stamps[k]->since(*column_.origin) : NAN);
  }
  column_.values.push_back(NAN);
  if (readings_[0].impossible && readings_[1].impossible) {
    fail(where,
         excerpt(cell) + " is no day of the calendar, in the order of day and month that applies",
         "correct it, or give `date_order` " + in_table_section(where.file));
  }
}

void ColumnBuilder::choose_reading() {
  if (swappable_ && !readings_[0].impossible && !readings_[1].impossible) {
    return fail(swappable_->where,
                "the day and the month of " + excerpt(swappable_->cell) + " could be swapped",
                "give `date_order = dmy` or mdy " + in_table_section(swappable_->where.file));
  }
  Vector& chosen = readings_[readings_[0].impossible ? 1 : 0].values;
  chosen.resize(column_.values.size(), NAN);
  column_.values = std::move(chosen);
}

// A column's own numbers decide; failing that, the file's; failing that, the delimiter's custom.
void ColumnBuilder::judge_marks(MarkEvidence in_file, char delimiter) {
  MarkEvidence evidence = sure_.point || sure_.comma ? sure_ : in_file;
  if (!evidence.point && !evidence.comma) {
    evidence = {.point = !doubtful_comma_ && !(delimiter == ';' && has_whole_numbers_),
                .comma = !doubtful_point_ && delimiter == ';'};
  }
  for (const auto& [example, is_decimal] :
       {std::pair{&doubtful_point_, evidence.point && !evidence.comma},
        {&doubtful_comma_, evidence.comma && !evidence.point}}) {
    if (!*example || is_decimal) continue;
    fail((*example)->where,
         excerpt((*example)->cell) + " could have a decimal mark, or one that groups thousands",
         "give `decimal = point` or comma " + in_table_section((*example)->where.file));
  }
}

Column ColumnBuilder::finish(MarkEvidence in_file, char delimiter) {
  if (column_.problem.empty() && content_ == Content::dates) choose_reading();
  if (content_ == Content::durations) column_.unit = "h:mm:ss";
  judge_marks(in_file, delimiter);
  return std::move(column_);
}

}  // namespace thalweg
