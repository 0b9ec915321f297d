#include "thalweg/setup/table_source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/io/text.hpp"
#include "thalweg/table/fill_values.hpp"

namespace thalweg {
namespace {

std::vector<Heading> headings_of(const Table& table, Vocabulary vocabulary) {
  std::vector<Heading> headings;
  for (const Column& column : table.columns) {
    Heading& heading = headings.emplace_back(column.title, vocabulary);
    const std::string_view unit = trim(column.unit);
    const bool is_bracketed = unit.size() > 1 && (unit.front() == '(' || unit.front() == '[');
    const std::string_view bare = is_bracketed ? unit.substr(1, unit.size() - 2) : unit;
    if (bare.empty() || bare == "-" || bare == heading.unit) continue;
    // Two different units make one that is refused.
    heading.unit = heading.unit.empty() || bare == "h:mm:ss"
                       ? bare
                       : fmt::format("{} and {}", heading.unit, bare);
  }
  return headings;
}

/// Whether all are within a year of the start, as days since 1900.
bool are_serial_days(View values, const Stamp& start) {
  const double start_day = start.since({}) / 86'400 + 25'569;
  return std::ranges::none_of(values,
                              [&](double value) { return std::abs(value - start_day) > 366; });
}

std::string listed(std::span<const std::string> titles) {
  constexpr std::size_t most = 12;
  std::vector<std::string> shown;
  for (const std::string& title : titles.first(std::min(titles.size(), most)))
    shown.push_back(excerpt(title));
  return fmt::format("{}{}", fmt::join(shown, ", "), titles.size() > most ? ", ..." : "");
}

}  // namespace

std::string TableAccount::text() const {
  std::string lines = titles.empty() ? dialect + "\n" : fmt::format("{} rows; {}\n", rows, dialect);
  std::vector<std::string> unused;
  std::size_t shown = 0;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    if (!uses.contains(k)) {
      unused.push_back(titles[k]);
    } else if (++shown <= 30) {
      lines += fmt::format("  column {}: {}\n", excerpt(titles[k]), uses.at(k));
    }
  }
  if (shown > 30) lines += fmt::format("  and {} more columns\n", shown - 30);
  if (!unused.empty()) lines += fmt::format("  not used: {}\n", listed(unused));
  for (const auto& [key, tally] : tallies) lines += fmt::format("  {}: {}\n", key, tally);
  return lines;
}

TableSource::TableSource(const Deck& deck, const Table& table, TableSettings settings,
                         TableAccount& account, Vocabulary vocabulary)
    : table{table},
      settings{std::move(settings)},
      headings{headings_of(table, vocabulary)},
      account{account},
      start_{deck.get("time.start").date()} {
  account.dialect = table.dialect;
  account.rows = table.rows;
  account.titles.clear();
  for (const Heading& heading : headings) account.titles.push_back(heading.title);
  for (const auto& entry : this->settings.format().named) {
    for (std::size_t k = 0; k < headings.size(); ++k) {
      if (headings[k].is_called(entry.first)) claimed_.insert(k);
    }
  }
}

void TableSource::refuse(const std::string& cause, const std::string& fix) const {
  throw InputError({table.file, table.header_line}, cause, fix);
}

std::size_t TableSource::require_title(std::string_view title) const {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> alike;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    if (headings[k].title == title) exact.push_back(k);
    if (headings[k].is_called(title)) alike.push_back(k);
  }
  const std::vector<std::size_t>& found = exact.empty() ? alike : exact;
  if (found.size() > 1)
    refuse("several columns are titled " + excerpt(title), "give them different titles");
  if (found.size() == 1) return found[0];
  const Heading wanted{title};
  if (wanted.quantity != nullptr && settings.find(wanted.quantity->name) == nullptr) {
    if (const auto column = find(wanted.quantity->name, wanted.is_error)) return *column;
  }
  refuse("there is no column " + excerpt(title), "choose from " + listed(account.titles));
}

std::vector<std::size_t> TableSource::named(std::string_view quantity) const {
  std::vector<std::size_t> columns;
  const Setting* setting = settings.find(quantity);
  if (setting == nullptr || (quantity == "x" && !settings.places().empty())) return columns;
  for (const std::string& title : setting->words()) {
    // What [table] says holds only for the files that have such a column.
    const bool is_there =
        std::ranges::any_of(headings, [&](const Heading& own) { return own.is_called(title); });
    if (is_there || !table_file_of(setting->name).empty()) columns.push_back(require_title(title));
  }
  return columns;
}

std::optional<std::size_t> TableSource::find(std::string_view quantity, bool of_errors) const {
  std::vector<std::size_t> found = of_errors ? std::vector<std::size_t>{} : named(quantity);
  for (const bool literally : {true, false}) {
    if (!found.empty()) break;
    for (std::size_t k = 0; k < headings.size(); ++k) {
      const Heading& own = headings[k];
      if (own.quantity != nullptr && own.quantity->name == quantity && own.is_error == of_errors &&
          own.is_literal == literally && own.place.empty() && is_free(k))
        found.push_back(k);
    }
  }
  if (found.size() > 1) {
    refuse(fmt::format("both {} and {} could be {}", excerpt(headings[found[0]].title),
                       excerpt(headings[found[1]].title), quantity),
           fmt::format("give `{} = TITLE` {}", quantity, in_table_section(table.file)));
  }
  return found.empty() ? std::nullopt : std::optional{found[0]};
}

std::size_t TableSource::require(std::string_view quantity) const {
  if (const auto column = find(quantity)) return *column;
  refuse(fmt::format("there is no column '{}' among {}", quantity, listed(account.titles)),
         fmt::format("give `{} = TITLE` {}", quantity, in_table_section(table.file)));
}

std::string TableSource::unit_text(std::size_t column, std::string_view quantity) const {
  const std::string& own = headings[column].unit;
  const Setting* given = settings.find(std::string{quantity} + "_unit");
  if (given == nullptr) return own;
  const Measure measure = find_quantity(quantity)->measure;
  const auto in_file = find_unit(own, measure);
  if (!in_file) return std::string{unquote(given->text)};
  if (!table_file_of(given->name).empty() && in_file != find_unit(unquote(given->text), measure)) {
    given->refuse(fmt::format("is {}, but column {} says {}", given->text,
                              excerpt(headings[column].title), own),
                  "correct one of the two");
  }
  return own;
}

Unit TableSource::unit_of(std::size_t column, std::string_view quantity,
                          std::string_view text) const {
  const Quantity* known = find_quantity(quantity);
  if (text.empty() || (quantity == "t" && text == "h:mm:ss")) return {};
  if (known->measure == Measure::none) {
    if (is_one_of(lower(text), "- 1 m/m ft/ft h:v h/v")) return {};
    refuse(fmt::format("column {}: {} has no unit", excerpt(headings[column].title), quantity),
           "give plain ratios, and remove " + excerpt(text));
  }
  if (const auto unit = find_unit(text, known->measure)) return *unit;
  refuse(fmt::format("column {}: {} is no unit of {}", excerpt(headings[column].title),
                     excerpt(text), quantity),
         fmt::format("write {}, there or as `{}_unit` {}", usual_units(known->measure), quantity,
                     in_table_section(table.file)));
}

Vector TableSource::raw_values(std::size_t index, std::string_view quantity) const {
  const Column& column = table.columns[index];
  if (!column.problem.empty()) throw InputError(column.problem);
  if (column.origin && quantity != "t")
    refuse(fmt::format("column {} has dates, not {}", excerpt(column.title), quantity),
           "name another column");
  Vector values = column.values;
  if (values.size() != table.rows) {
    values.resize(table.rows);
    for (std::size_t row = 0; row < table.rows; ++row)
      values[row] = column.values[row / column.repeat % column.values.size()];
  }
  if (column.origin) return values;
  const Setting* missing = settings.find("missing");
  const std::vector<std::string> words =
      missing != nullptr ? missing->words() : std::vector<std::string>{};
  for (const std::string& word : words) {
    if (const auto fill = parse_number(word)) remove_fill_value(values, *fill);
  }
  const auto row = std::ranges::count(words, "none") > 0
                       ? std::nullopt
                       : find_fill_value(values, is_one_of(quantity, "x t station"));
  if (!row) return values;
  throw InputError(
      table.where(*row),
      fmt::format("column {}: {} looks like a mark for a gap", excerpt(column.title), values[*row]),
      fmt::format("give `missing = {}` {}, or `missing = none` if it was measured", values[*row],
                  in_table_section(table.file)));
}

double TableSource::date_offset(std::size_t column, Stamp origin, std::string_view unit) const {
  const std::string title = excerpt(headings[column].title);
  if (!start_)
    refuse("column " + title + " has dates, but time.start is none",
           "give time.start as a date, such as 2024-05-01 12:00 UTC");
  const Setting* given = settings.find("zone");
  const auto zone = parse_zone(unit)   ? parse_zone(unit)
                    : given != nullptr ? parse_zone(unquote(given->text))
                                       : std::nullopt;
  if (zone && !origin.has_zone) origin = {origin.seconds - *zone, origin.fraction, true};
  if (origin.has_zone && !start_->has_zone)
    refuse("the dates of column " + title + " have a time zone, but time.start has none",
           "add it to time.start: UTC, +02:00 or EDT, say");
  if (!origin.has_zone && start_->has_zone)
    refuse("time.start has a time zone, but the dates of column " + title + " have none",
           "give `zone = ...` " + in_table_section(table.file));
  return origin.since(*start_);
}

double TableSource::offset(std::string_view quantity, std::size_t gauge, std::size_t gauges) const {
  const Setting* setting = settings.find(std::string{quantity} + "_offset");
  if (setting == nullptr) return 0;
  const Vector offsets = setting->list();
  if (offsets.size() != 1 && offsets.size() != gauges)
    setting->refuse(fmt::format("has {} values, for {} columns", offsets.size(), gauges),
                    "give one, or one per column");
  return offsets[offsets.size() == 1 ? 0 : gauge];
}

Vector TableSource::values(std::size_t column, std::string_view quantity, std::size_t gauge,
                           std::size_t gauges) const {
  Vector values = raw_values(column, quantity);
  const std::string text = unit_text(column, quantity);
  const double given_offset = offset(quantity, gauge, gauges);
  double shift = given_offset;
  Unit unit;

  if (const auto& origin = table.columns[column].origin) {
    shift += date_offset(column, *origin, text);
  } else if (const auto count = quantity == "t" ? parse_time_count(text) : std::nullopt) {
    // By the conventions of netCDF, it is in UTC unless it says otherwise.
    unit = count->unit;
    shift +=
        date_offset(column, count->origin,
                    start_ && start_->has_zone && settings.find("zone") == nullptr ? "UTC" : "");
  } else {
    if (quantity == "t" && text.empty() && start_ && are_serial_days(values, *start_)) {
      refuse("column " + excerpt(headings[column].title) +
                 " looks like a spreadsheet's numbers for dates",
             "give `t_unit = d since 1899-12-30`, or s, " + in_table_section(table.file));
    }
    unit = unit_of(column, quantity, text);
  }
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] = unit.to_si(values[row]) + shift;
    if (std::isinf(values[row]))
      throw InputError(table.where(row), "a value is infinite", "correct it, or leave a gap");
  }
  account.uses[column] =
      fmt::format("{}{}{}", quantity,
                  table.columns[column].origin ? ", as dates"
                  : text.empty()               ? ", in SI units"
                                               : ", in " + text,
                  given_offset == 0 ? "" : fmt::format(", plus {}", given_offset));
  return values;
}

Vector TableSource::errors(std::size_t column, std::size_t of, std::string_view quantity) const {
  Vector values = raw_values(column, quantity);
  const std::string text =
      headings[column].unit.empty() ? unit_text(of, quantity) : headings[column].unit;
  const Unit unit = unit_of(column, quantity, text);
  for (double& value : values) value = unit.to_si(value);
  account.uses[column] =
      fmt::format("errors of {}, in {}", quantity, text.empty() ? "SI units" : text);
  return values;
}

double TableSource::place(std::size_t column) const {
  const Amount amount = *split_amount(headings[column].place);
  const Setting* given = settings.find("x_unit");
  const std::string_view unit =
      amount.unit.empty() && given != nullptr ? unquote(given->text) : amount.unit;
  return unit_of(column, "x", unit).to_si(amount.number) + offset("x", 0, 1);
}

}  // namespace thalweg
