#include "thalweg/table/column.hpp"

#include <utility>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {

ColumnBuilder::ColumnBuilder(Column column, const TableFormat& format)
    : column_{std::move(column)}, format_{format} {
  const Heading heading{column_.title};
  const bool is_free = std::ranges::none_of(
      format.named, [&](const auto& name) { return heading.is_called(name.first); });
  is_flag_ = is_free && heading.role == Role::flag;
  // Codes keep their zeros. A bare `station` may be a distance.
  const bool holds_codes =
      is_free && (heading.role == Role::parameter ||
                  (heading.role == Role::station && words_of(heading.label).size() > 1));
  if (holds_codes || is_one_of(as_identifier(heading.title), format.worded))
    content_ = Content::words;
  awaits_code_ = holds_codes && format.worded.empty();
}

void ColumnBuilder::fail(const Location& where, const std::string& cause, const std::string& fix) {
  if (!column_.problem.empty()) return;
  column_.problem =
      InputError(where, "column " + excerpt(column_.title) + ": " + cause, fix).what();
  if (content_ == Content::dates || content_ == Content::durations) return abandon();
  if (std::exchange(content_, Content::words) == Content::words) return;
  for (const double value : std::exchange(column_.values, {})) {
    if (content_ == Content::words) add_word(std::isnan(value) ? "" : format_number(value));
  }
}

void ColumnBuilder::abandon() {
  content_ = Content::abandoned;
  column_.values = {};
  column_.words = {};
  places_ = {};
  readings_ = {};
}

bool ColumnBuilder::holds(Content content, std::string_view cell, const Location& where) {
  if (content_ == Content::nothing_yet) content_ = content;
  if (content_ == content) return true;
  fail(where, excerpt(cell) + " is not in the form of the cells above it",
       "write all of them as numbers, or all as dates");
  add(cell, where);
  return false;
}

void ColumnBuilder::add(std::string_view cell, const Location& where) {
  if (content_ == Content::abandoned) return;
  // No code has a fraction: `Reference site` is then a gauge's name.
  if (std::exchange(awaits_code_, false) && cell.find_first_of(".,") != std::string_view::npos &&
      parse_cell_number(cell, format_.decimal))
    content_ = Content::nothing_yet;
  if (content_ == Content::words) return add_word(cell);
  if (content_ != Content::dates) {
    if (const auto number = parse_cell_number(cell, format_.decimal))
      return add_number(*number, cell, where);
  }
  if (const auto date = parse_date(cell)) return add_date(date, cell, where);
  add_other(cell, where);
}

void ColumnBuilder::add_number(const CellNumber& number, std::string_view cell,
                               const Location& where) {
  if (!holds(Content::numbers, cell, where)) return;
  column_.values.push_back(number.value);
  marks_.add(number, cell, where);
}

void ColumnBuilder::add_other(std::string_view cell, const Location& where) {
  // A value such as <0.5 is only a bound.
  const bool is_bound = (cell.starts_with('<') || cell.starts_with('>')) &&
                        parse_cell_number(trim(cell.substr(1)), format_.decimal);
  // In a column that has no numbers yet, a word such as Ice or missing may be a flag.
  const bool may_be_flag = content_ == Content::nothing_yet && is_flag_;
  if (cell.empty() || (!may_be_flag && (is_gap(cell) || is_bound ||
                                        std::ranges::count(format_.gap_words, lower(cell)) > 0)))
    return column_.values.push_back(NAN);
  if (const auto seconds = parse_duration(cell)) {
    if (holds(Content::durations, cell, where)) column_.values.push_back(*seconds);
    return;
  }
  const std::size_t space = std::min(cell.find(' '), cell.size());
  const std::string_view unit = trim(cell.substr(space));
  if (const auto number = parse_cell_number(cell.substr(0, space), format_.decimal)) {
    if (content_ == Content::nothing_yet && measure_of(unit) != Measure::none) cell_unit_ = unit;
    if (unit.empty() || unit == cell_unit_)
      return add_number(*number, cell.substr(0, space), where);
  }
  if (is_clock(cell)) {
    fail(where, excerpt(cell) + " could be hours or minutes",
         "write H:MM:SS, seconds, or a date with the time");
  } else {
    fail(where,
         excerpt(cell) + (content_ == Content::dates ? " is not a date, or its zone is unknown"
                                                     : " is not a number"),
         "correct it, or leave the cell empty. If it marks a gap, give " +
             setting_text("missing", cell.substr(0, 80)) + " " + in_table_section(where.file));
  }
  add(cell, where);
}

// While all rows have one word, the column holds one value.
void ColumnBuilder::add_word(std::string_view cell) {
  Vector& values = column_.values;
  std::vector<std::string>& words = column_.words;
  const bool is_empty = is_flag_ ? cell.empty() : is_gap(cell);
  double place = is_empty || values.empty() ? NAN : values.back();
  if (!is_empty && (std::isnan(place) || words[static_cast<std::size_t>(place)] != cell)) {
    const auto [entry, is_new] = places_.try_emplace(std::string{cell}, words.size());
    if (is_new) replace_all(words.emplace_back(cell), "\"\"", "\"");
    place = entry->second;
  }
  if (static_cast<double>(words.size()) > limits::words && !column_.problem.empty())
    return abandon();
  const std::size_t row = word_rows_++;
  if (values.size() == 1 && values[0] == place) return;
  if (values.size() == 1) values.resize(row, double{values[0]});
  values.push_back(place);
}

void ColumnBuilder::add_date(const std::optional<DateText>& date, std::string_view cell,
                             const Location& where) {
  if (content_ == Content::abandoned || content_ == Content::words) return add(cell, where);
  if (!holds(Content::dates, cell, where)) return;
  if (!date)
    return fail(where, excerpt(cell) + " is not a date and a time, or its zone is unknown",
                "correct it, or fill in what it lacks");
  if (date->form == DateText::Form::short_year && !format_.date_order) {
    return fail(where, excerpt(cell) + " does not show which part is the year",
                std::string{"give `date_order = "} +
                    (date->read(DateOrder::dmy) ? "dmy`, mdy" : "mdy`, dmy") + " or ymd " +
                    in_table_section(where.file));
  }
  const bool is_mixed = column_.origin && column_.origin->has_zone != date->clock.has_zone;
  // SWOT's times are in UTC, and its versions differ in whether they say so.
  if (is_mixed && column_.title == "time_str" && column_.origin->ahead == 0 &&
      date->clock.ahead == 0) {
    column_.origin->has_zone = true;
  } else if (is_mixed) {
    return fail(where, "some dates have a time zone, and some have none", "give all of them one");
  }
  const auto day_first = date->read(format_.date_order.value_or(DateOrder::dmy));
  const bool is_settled = format_.date_order || date->form == DateText::Form::evident;
  const std::array stamps{day_first, is_settled ? day_first : date->read(DateOrder::mdy)};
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

Column ColumnBuilder::finish(MarkEvidence in_file, char delimiter) {
  if (content_ == Content::dates) choose_reading();
  if (content_ == Content::durations) column_.unit = "h:mm:ss";
  if (!cell_unit_.empty() && cell_unit_ != column_.unit)
    column_.unit += (column_.unit.empty() ? "" : " and ") + cell_unit_;
  if (const CellExample* doubt = marks_.in_doubt(in_file, delimiter))
    fail(doubt->where, doubt->two_readings(), fix_for_marks(doubt->where.file));
  return std::move(column_);
}

}  // namespace thalweg
