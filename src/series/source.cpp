#include "thalweg/series/source.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/series/units.hpp"
#include "thalweg/table/picking.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

bool is_observable(const Quantity* quantity) {
  return quantity != nullptr &&
         is_one_of(quantity->name, "velocity level peak_level depth discharge");
}

/// It is neither one number throughout nor a count of the rows.
bool looks_measured(const Column& column, std::size_t rows) {
  const Vector values = distinct_values(column);
  const bool counts = std::ranges::adjacent_find(
                          values, [](double a, double b) { return b != a + 1; }) == values.end();
  return rows == 1 || !counts;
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
                         TableReports reports, Vocabulary vocabulary)
    : TableReports{reports}, deck{deck}, table{table}, settings{std::move(settings)} {
  account.dialect = table.dialect;
  account.rows = table.rows;
  account.titles.clear();
  const TableFormat format = this->settings.format();
  for (const Column& column : table.columns) {
    Heading& heading = headings.emplace_back(column.title, vocabulary);
    account.titles.push_back(heading.title);
    if (std::ranges::any_of(format.named,
                            [&](const auto& name) { return heading.is_called(name.first); })) {
      claimed_.insert(headings.size() - 1);
      heading.role = Role::none;
    }
    // Under the deck's titles, the file's own still tell stations and flags.
    if (!format.titles.empty() && heading.quantity == nullptr && heading.role == Role::none &&
        is_free(headings.size() - 1)) {
      const Heading own{column.about.substr(0, column.about.find(';'))};
      if (own.subject.empty()) heading.role = own.role;
    }
    if (column.role != Role::none) {
      heading.role = column.role;
      heading.quantity = nullptr;
    }
  }
  // Where the deck has a place for each column, `Station` and `Node` are the gauges' names.
  std::vector<std::size_t> gauges;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    const Column& column = table.columns[k];
    if ((headings[k].quantity == nullptr || is_observable(headings[k].quantity)) && is_free(k) &&
        column.has_numbers() && column.role == Role::none)
      gauges.push_back(k);
  }
  if (gauges.size() > 1 && this->settings.find("kind") != nullptr &&
      this->settings.station_places().empty() && this->settings.places().size() == gauges.size()) {
    for (const std::size_t k : gauges) headings[k].role = Role::none;
  }
  link_annotations();
  adopt_implied();
  describe_codes();
}

// What the notes say of an agency's code wins over what is known of that code.
void TableSource::describe_codes() {
  for (std::size_t k = 0; !table.notes.empty() && k < headings.size(); ++k) {
    Heading& own = headings[k];
    const Quantity* quantity = own.quantity != nullptr ? own.quantity : own.implied;
    for (const std::string_view code : words_of(own.label)) {
      if (quantity == nullptr || !is_digit(code[0]) || units_of_code(code).empty()) continue;
      for (std::string_view notes = table.notes; !notes.empty() && own.description.empty();) {
        const std::string_view line = take_line(notes);
        const std::vector<StatedUnit> units = units_in(line, quantity->measure);
        if (!has_word(line, code) || units.empty() || units.back().measure != quantity->measure)
          continue;
        own.description = line;
        if (own.unit == units_of_code(code)) own.unit = units.back().text;
      }
    }
  }
}

// A title names its subject; one that comes several times speaks of the numbers to its left.
void TableSource::link_annotations() {
  std::map<std::string, std::size_t> by_name;
  std::map<std::string, int> repeats;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    const Heading& own = headings[k];
    ++repeats[own.title];
    by_name[as_identifier(own.label)] = k;
    if (own.quantity == nullptr || own.is_error) continue;
    by_name.try_emplace(std::string{own.quantity->name}, k);
    by_name.try_emplace(lower(words_of(own.label).front()), k);
  }
  annotations_.resize(headings.size() + 1);
  std::size_t left = headings.size();
  for (std::size_t k = 0; k < headings.size(); ++k) {
    Heading& own = headings[k];
    const auto named = by_name.find(own.subject);
    if (own.role == Role::unit && !own.subject.empty() && named == by_name.end()) {
      const std::vector<std::size_t> subjects = columns_about(own.subject);
      for (const std::size_t subject : subjects) annotations_[subject].push_back(k);
      if (!subjects.empty()) continue;
      stray_units.push_back(k);
    }
    if (!own.subject.empty() && named == by_name.end()) own.role = Role::none;
    if (own.role == Role::none) {
      if (table.columns[k].has_numbers()) left = k;
      continue;
    }
    annotations_[!own.subject.empty()     ? named->second
                 : repeats[own.title] > 1 ? left
                                          : headings.size()]
        .push_back(k);
  }
}

std::vector<std::size_t> TableSource::columns_about(std::string_view subject) const {
  const Quantity* quantity = suggested_quantity(subject);
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    const Heading& own = headings[k];
    const bool has_its_words =
        ("_" + as_identifier(own.label) + "_").find(fmt::format("_{}_", subject)) !=
        std::string::npos;
    if (own.role == Role::none && table.columns[k].has_numbers() &&
        (has_its_words ||
         (quantity != nullptr && (own.quantity == quantity || own.resembles == quantity))))
      found.push_back(k);
  }
  return found;
}

// Only what is otherwise lacking is inferred, so that a plain title always wins.
void TableSource::adopt_implied() {
  const auto lacks = [&](auto is_sought) {
    return std::ranges::none_of(headings,
                                [&](const Heading& own) { return is_sought(own.quantity); });
  };
  const Quantity* t = find_quantity("t");
  const Quantity* x = find_quantity("x");
  const bool lacks_t = lacks([&](const Quantity* own) { return own == t; });
  const bool lacks_x = lacks([&](const Quantity* own) { return own == x; }) && !settings.find("x");
  const bool lacks_data = lacks(is_observable) &&
                          std::ranges::none_of(std::array{"kind", "velocity", "level", "peak_level",
                                                          "depth", "discharge"},
                                               [&](const char* key) { return settings.find(key); });
  for (std::size_t k = 0; k < headings.size(); ++k) {
    Heading& own = headings[k];
    if (own.quantity != nullptr || own.role != Role::none || !is_free(k)) continue;
    const Column& column = table.columns[k];
    const std::string name = as_identifier(own.label);
    if (is_one_of(name, "value result wert waarde numeriekewaarde resultat_obs resultat_obs_elab"))
      own.implied = quantity_of_parameter(parameter(k));
    if (own.implied == nullptr && table.lines.empty() && column.has_numbers() &&
        column.about.find("; water_") != std::string::npos)
      own.implied = quantity_of_parameter(column.about.substr(column.about.find("; water_") + 2));
    if (own.implied != nullptr) own.resembles = own.implied;
    if (lacks_t && column.origin && (name.empty() || is_one_of(name, "unnamed_0 index")))
      own.quantity = t;
    if (own.implied == x ? lacks_x : lacks_data && own.implied != nullptr)
      own.quantity = own.implied;
  }
}

std::vector<std::size_t> TableSource::annotations(std::size_t column, Role role,
                                                  bool of_all) const {
  std::vector<std::size_t> found = annotations_[column];
  if (of_all) found.insert(found.end(), annotations_.back().begin(), annotations_.back().end());
  std::erase_if(found, [&](std::size_t k) {
    return k == column || headings[k].role != role || table.columns[k].values.empty();
  });
  return found;
}

std::string TableSource::parameter(std::size_t column) const {
  std::string text = noted(table.notes, parameter_keys);
  // NOOS gives it as the unit.
  if (text.empty() && measure_of(noted(table.notes, unit_keys)) == Measure::none)
    text = noted(table.notes, unit_keys);
  for (const std::size_t k : annotations(column, Role::parameter)) {
    const std::vector<std::string> labels = distinct_labels(table.columns[k]);
    if (!labels.empty() && labels[0] != text) text += (text.empty() ? "" : "; ") + labels[0];
  }
  return text;
}

void TableSource::refuse(const std::string& cause, const std::string& fix) const {
  throw InputError({table.file, table.header_line}, cause, fix);
}

std::string TableSource::title(std::size_t column) const { return excerpt(headings[column].title); }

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
  if (setting == nullptr || (quantity == "x" && settings.gives_places())) return columns;
  for (const std::string& title : setting->words()) {
    // What [table] says holds only for the files that have such a column.
    const bool is_there =
        std::ranges::any_of(headings, [&](const Heading& own) { return own.is_called(title); });
    if (is_there || is_for_one_file(*setting)) columns.push_back(require_title(title));
  }
  return columns;
}

/// Files give a time twice: as a count and as a date, or as a day and as an instant.
void TableSource::prefer_full_stamps(std::vector<std::size_t>& times) const {
  const auto is_day = [&](std::size_t k) {
    const Column& column = table.columns[k];
    return column.origin->seconds % 86'400 == 0 &&
           std::ranges::none_of(column.values,
                                [](double t) { return std::abs(std::fmod(t, 86'400)) > 0; });
  };
  std::vector<std::size_t> dated = times;
  std::erase_if(dated, [&](std::size_t k) { return !table.columns[k].origin; });
  if (dated.size() > 1) {
    std::vector<std::size_t> full = dated;
    std::erase_if(full, is_day);
    if (!full.empty()) times = full;
  } else if (dated.size() == 1 && !is_day(dated[0]) && deck.get("time.start").date()) {
    times = dated;
  }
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
  if (found.size() > 1 && quantity == "t") prefer_full_stamps(found);
  if (found.size() > 1) {
    refuse(fmt::format("both {} and {} could be {}", title(found[0]), title(found[1]), quantity),
           fmt::format("give {} or {} {}", naming(quantity, found[0]), naming(quantity, found[1]),
                       section()));
  }
  return found.empty() ? std::nullopt : std::optional{found[0]};
}

std::optional<std::size_t> TableSource::guess(std::string_view quantity) const {
  const Quantity* wanted = find_quantity(quantity);
  std::optional<std::size_t> best;
  int most = 0;
  int rivals = 0;
  for (std::size_t k = 0; k < headings.size(); ++k) {
    const Heading& own = headings[k];
    const Column& column = table.columns[k];
    if (own.quantity != nullptr || own.role != Role::none || !is_free(k) || own.title.empty() ||
        map_axis(own.title))
      continue;
    const bool is_other = !column.words.empty() || column.origin ||
                          (own.resembles != nullptr && own.resembles != wanted);
    const int likeness =
        quantity == "t" && column.origin ? (distinct_values(column).size() > 1 ? 5 : 4)
        : is_other                       ? 0
        : own.resembles == wanted ||
                (quantity == "t" && has_word(own.label, "time timestamp datetime"))
            ? 3
        : says_measure(*this, k, wanted->measure) ||
                (is_observable(wanted) && has_word(own.label, "value wert messwert valeur waarde"))
            ? 2
        : quantity != "t" && !has_word(own.label, "record id no index") &&
                looks_measured(column, table.rows)
            ? 1
            : 0;
    rivals += likeness == 1 ? 1 : 0;
    if (likeness > most) best = k;
    most = std::max(most, likeness);
  }
  // Where neither a title nor a unit speaks for a column, there must be no other that could be it.
  return most == 1 && rivals > 1 ? std::nullopt : best;
}

std::string TableSource::naming(std::string_view quantity, std::size_t column) const {
  const std::string& label = headings[column].label;
  const bool is_unique = std::ranges::count_if(headings, [&](const Heading& own) {
                           return own.is_called(label);
                         }) == 1;
  return setting_text(quantity, is_unique && !label.empty() ? label : headings[column].title);
}

void TableSource::question_map_columns() const {
  if (std::ranges::count_if(headings,
                            [](const Heading& own) { return map_axis(own.title).has_value(); }) > 1)
    refuse("there is no column x, but there are map coordinates",
           "give channel.centreline, a table of those coordinates from upstream to downstream");
}

std::size_t TableSource::require(std::string_view quantity) const {
  if (const auto column = find(quantity)) return *column;
  if (quantity == "x") question_map_columns();
  const auto likely = guess(quantity);
  refuse(fmt::format("there is no column '{}' among {}", quantity, listed(account.titles)),
         likely ? fmt::format("name it, as with {} {}", naming(quantity, *likely), section())
                : fmt::format("add one, or name it with the key {} {}", quantity, section()));
}

}  // namespace thalweg
