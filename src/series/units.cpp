#include "thalweg/series/units.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/io/text.hpp"
#include "thalweg/table/picking.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

/// What one place in the file says of a column's unit.
struct UnitStatement {
  std::string place;  // for a message
  ColumnUnit unit;
  bool is_doubtful = false;
  bool is_foreign = false;  // no unit of the quantity
};

class UnitReader {
 public:
  UnitReader(const TableSource& source, std::size_t column, std::string_view quantity)
      : source_{source},
        column_{column},
        heading_{source.headings[column]},
        quantity_{quantity},
        measure_{find_quantity(quantity)->measure},
        is_axis_{is_one_of(quantity, "x t station across")} {}

  /// Of this column alone.
  std::optional<UnitStatement> own() const {
    const std::string place = "column " + source_.title(column_);
    const std::string written = written_unit(source_, column_);
    if (const auto unit = find_unit(written, measure_)) return checked({place, {written, *unit}});
    std::optional<UnitStatement> found = in_words(place, written, true);
    if (!found && !written.empty() && is_any_unit(written))
      return UnitStatement{place, {written}, true, true};
    if (!found) found = in_words(place, name(), false);
    if (const auto by_row = in_column(!found && !is_axis_); !found) found = by_row;
    if (!found) found = in_words(place, units_of_code(heading_.label), true, true);
    const std::string& about = source_.table.columns[column_].about;
    const std::string bracketed = Heading{about}.unit;
    if (const auto unit = found ? std::nullopt : find_unit(bracketed, measure_))
      found = {place, {bracketed, *unit}};
    if (!found) found = in_words(place, about, false);
    if (!found) found = in_words(place, units_of_code(about), true, true);
    if (!found && !written.empty()) return UnitStatement{place, {written}, true, true};
    return found ? checked(*found) : found;
  }

  /// Of the whole table.
  std::optional<UnitStatement> shared() const {
    const std::string parameter = is_axis_ ? "" : source_.parameter(column_);
    if (heading_.quantity == nullptr || heading_.implied != nullptr) {
      if (auto found = in_words("its parameter", parameter, false, true)) return found;
      if (auto found = in_words("its parameter", units_of_code(parameter), true, true))
        return found;
    }
    std::vector<StatedUnit> units = noted_units();
    // A unit for all values may not be meant for their places and times.
    std::erase_if(units, [&](const StatedUnit& own) {
      return !suits(own) || (is_axis_ && !own.names_column);
    });
    return merged("a line above the header", units);
  }

  ColumnUnit settle(const std::optional<UnitStatement>& stated) const {
    const std::string key = std::string{quantity_} + "_unit";
    const Setting* given = source_.settings.find(key);
    const std::string text = given != nullptr ? std::string{unquote(given->text)} : "";
    const auto count = parse_time_count(text);
    ColumnUnit of_deck{text, count ? count->unit : find_unit(text, measure_).value_or(Unit{})};
    if (!stated && given == nullptr) question_prose(key);
    if (!stated || (stated->is_doubtful && given != nullptr)) return of_deck;
    if (stated->is_foreign) {
      source_.refuse(fmt::format("{}: {} is no unit of {}", stated->place,
                                 excerpt(stated->unit.text), quantity_),
                     fmt::format("write {} there, or give the true unit as with `{} = {}` {}",
                                 usual_units(measure_), key, si_name(), source_.section()));
    }
    if (stated->is_doubtful) {
      source_.refuse(fmt::format("{} says {}, which may or may not be the unit of {}",
                                 stated->place, excerpt(stated->unit.text), source_.title(column_)),
                     fmt::format("give `{0} = {1}` or `{0} = {2}` {3}", key, stated->unit.text,
                                 si_name(), source_.section()));
    }
    if (given == nullptr ||
        (stated->unit.by_row == nullptr && agree(stated->unit.unit, of_deck.unit)))
      return count ? of_deck : stated->unit;
    const std::string cause =
        fmt::format("is {}, but {} says {}", text, stated->place, stated->unit.text);
    if (is_for_one_file(*given)) given->refuse(cause, "remove " + key + ", or correct the file");
    source_.warn(fmt::format("{} {}; the file's unit is used", given->name, cause));
    return stated->unit;
  }

 private:
  static bool agree(Unit a, Unit b) { return std::abs(a.to_si(1) / b.to_si(1) - 1) < 1e-5; }

  /// The title without its brackets and its place, of which the `m` in `@ 100 m` is no unit.
  std::string name() const {
    const std::string& label = heading_.label;
    return label.size() > 1 ? label.substr(0, label.rfind(heading_.place)) : "";
  }

  /// Of anything but x, `km` tells where it was measured.
  bool suits(const StatedUnit& own) const {
    return own.measure == measure_ &&
           (measure_ != Measure::length || quantity_ == "x" || own.unit.to_si(1) <= 1);
  }

  std::vector<StatedUnit> noted_units() const {
    return units_in_notes(source_.table.notes, measure_,
                          [&](std::string_view text) { return subject_of(text); });
  }

  /// Words such as `Range = 1000 cm` hint at a unit, but do not state it.
  void question_prose(const std::string& key) const {
    const auto warns = [&](std::string_view place, std::span<const StatedUnit> units) {
      const auto hint = std::ranges::find_if(units, [&](const StatedUnit& own) {
        return suits(own) && own.unit != Unit{} && own.text.size() > 1;
      });
      if (hint == units.end()) return false;
      source_.warn(fmt::format(
          "column {0} has no unit and is read in {1}, though {5} speaks of {2}; give `{3} = {2}` "
          "or "
          "`{3} = {1}` {4}",
          source_.title(column_), si_name(), hint->text, key, source_.section(), place));
      return true;
    };
    constexpr std::string_view above = "a line above the header";
    const std::string& about = source_.table.columns[column_].about;
    for (const std::size_t k : source_.stray_units) {
      for (const std::string& word : source_.table.columns[k].words) {
        if (!is_axis_ && warns("column " + source_.title(k), units_in(word, measure_))) return;
      }
    }
    if (source_.table.dialect.find("RDB") != std::string::npos && !is_axis_ &&
        warns("the layout of the USGS", units_in("ft, ft/s, cfs", measure_)))
      return;
    if (warns("its title", units_in(name() + "; " + (is_axis_ ? "" : about), measure_)) ||
        warns(above, noted_units()))
      return;
    for (std::string_view notes = source_.table.notes; !notes.empty();) {
      const std::string_view line = take_line(notes);
      // Places and times are in most notes.
      const bool is_near = !is_axis_ || std::ranges::any_of(words_of(line), [&](auto word) {
        return is_called(lower(word), heading_, find_quantity(quantity_));
      });
      if (is_near && !has_word(line, "yyyy yy") && warns(above, units_in(line, measure_))) return;
    }
  }

  std::string_view si_name() const {
    const std::string_view usual = usual_units(measure_);
    return usual.substr(0, usual.find(','));
  }

  /// Units that differ leave the matter in doubt. A doubt about SI units alone changes nothing.
  static std::optional<UnitStatement> merged(const std::string& place,
                                             std::span<const StatedUnit> units) {
    const auto telling =
        std::ranges::find_if(units, [](const StatedUnit& own) { return own.unit != Unit{}; });
    if (telling == units.end() && std::ranges::all_of(units, &StatedUnit::is_doubtful))
      return std::nullopt;
    const StatedUnit& first = telling == units.end() ? units.front() : *telling;
    return UnitStatement{
        place,
        {first.text, first.unit},
        std::ranges::any_of(units,
                            [&](const StatedUnit& own) { return !agree(own.unit, first.unit); }) ||
            std::ranges::all_of(units, &StatedUnit::is_doubtful)};
  }

  /// `may_list` allows units of other measures beside the column's.
  std::optional<UnitStatement> in_words(const std::string& place, std::string_view text,
                                        bool is_bracketed, bool may_list = false) const {
    std::vector<StatedUnit> units = units_in(text, measure_);
    std::erase_if(
        units, [&](const StatedUnit& own) { return !is_unit_of_title(text, own, is_bracketed); });
    const auto foreign = std::ranges::find_if(units, [&](const StatedUnit& own) {
      return own.measure != measure_ && own.measure != Measure::time && !own.is_doubtful &&
             own.text.size() > 2 && !(own.measure == Measure::length && is_axis_) && !may_list;
    });
    const std::optional<StatedUnit> other =
        foreign == units.end() ? std::nullopt : std::optional{*foreign};
    std::erase_if(units, [&](const StatedUnit& own) {
      return is_bracketed ? own.measure != measure_ : !suits(own);
    });
    if (is_bracketed && !units.empty() && std::ranges::all_of(units, &StatedUnit::is_doubtful))
      return UnitStatement{place, {std::string{text}}, true, true};
    if (units.empty() && other) return UnitStatement{place, {other->text}, true, true};
    return merged(place, units);
  }

  /// A column titled `unit` may as well name reaches A and B, or be meant for another quantity.
  bool may_be_unit(const std::string& word) const {
    if (word.size() < 2) return word == lower(word) && find_common_unit(word, measure_);
    return find_unit(word, measure_) ||
           std::ranges::any_of(units_in(word, measure_), [&](const StatedUnit& own) {
             const auto is_of = [&](const Heading& other) {
               return other.quantity != nullptr && other.quantity->measure == own.measure;
             };
             return own.text.size() > 1 && is_unit_of_title(word, own, true) &&
                    (own.measure == measure_ || std::ranges::none_of(source_.headings, is_of));
           });
  }

  /// From a column of units. One that is for all values counts only if `of_all`.
  std::optional<UnitStatement> in_column(bool of_all) const {
    const std::vector<std::size_t> found = source_.annotations(column_, Role::unit, of_all);
    if (found.empty() || source_.table.columns[found[0]].words.empty()) return std::nullopt;
    const Column& words = source_.table.columns[found[0]];
    if (std::ranges::none_of(words.words, [&](const auto& word) { return may_be_unit(word); }))
      return std::nullopt;
    source_.account.uses[found[0]] = "units";
    UnitStatement stated{"column " + source_.title(found[0]), {.by_row = &words}};
    for (const std::string& word : words.words) {
      const auto within = in_words("", word, true);
      stated.unit.of_words.push_back(within && !within->is_doubtful ? within->unit.unit
                                                                    : find_unit(word, measure_));
    }
    const Vector used = distinct_values(words);
    if (used.empty()) return std::nullopt;
    for (const double word : used)
      stated.unit.text += (stated.unit.text.empty() ? "" : " or ") + words.label(word);
    if (used.size() > 1) return stated;
    const std::optional<Unit> only = stated.unit.of_words[static_cast<std::size_t>(used[0])];
    return UnitStatement{stated.place, {stated.unit.text, only.value_or(Unit{})}, !only, !only};
  }

  /// A title and a column of units must agree.
  UnitStatement checked(UnitStatement stated) const {
    const auto by_row = stated.unit.by_row == nullptr
                            ? in_column(!is_axis_ && heading_.quantity == nullptr)
                            : std::nullopt;
    if (by_row && !by_row->is_foreign && !stated.is_foreign &&
        (by_row->unit.by_row != nullptr || !agree(by_row->unit.unit, stated.unit.unit))) {
      stated.place += fmt::format(", against {} in {},", by_row->unit.text, by_row->place);
      stated.is_doubtful = true;
    }
    return stated;
  }

  static bool is_called(std::string_view name, const Heading& own, const Quantity* quantity) {
    if (name == plain_name(own.label)) return true;
    const std::string_view single = name.substr(0, name.size() - (name.ends_with('s') ? 1 : 0));
    return quantity != nullptr && (single == quantity->name || name == lower(quantity->symbol) ||
                                   is_one_of(single, quantity->synonyms) ||
                                   (name.find('_') == std::string_view::npos && name != "km" &&
                                    suggested_quantity(single) == quantity));
  }

  Subject subject_of(std::string_view name) const {
    if (is_called(name, heading_, find_quantity(quantity_))) return Subject::this_column;
    constexpr std::size_t most_compared = 200;
    for (std::size_t k = 0; k < std::min(source_.headings.size(), most_compared); ++k) {
      const Heading& other = source_.headings[k];
      if (is_called(name, other, other.quantity != nullptr ? other.quantity : other.resembles))
        return Subject::another_column;
    }
    return find_quantity(name) != nullptr ? Subject::another_column : Subject::unknown;
  }

  const TableSource& source_;
  std::size_t column_;
  const Heading& heading_;
  std::string_view quantity_;
  Measure measure_;
  bool is_axis_;
};

}  // namespace

void ColumnUnit::convert(Vector& values, const Table& table) const {
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) continue;
    std::optional<Unit> own = unit;
    if (by_row != nullptr) {
      const double word = by_row->at(row);
      own = std::isnan(word) ? std::nullopt : of_words[static_cast<std::size_t>(word)];
      if (!own)
        throw InputError(
            table.where(row),
            fmt::format("column {}: {} is not a unit of this quantity", excerpt(by_row->title),
                        excerpt(by_row->label(word))),
            fmt::format(
                "correct it, or pick rows as with {} {}",
                setting_text("where",
                             by_row->title + ": " +
                                 by_row->words[std::ranges::max_element(
                                                   of_words, {}, &std::optional<Unit>::has_value) -
                                               of_words.begin()]),
                in_table_section(table.file)));
    }
    values[row] = own->to_si(values[row]);
    if (std::isinf(values[row]))
      throw InputError(table.where(row), "a value is infinite", "correct it, or leave a gap");
  }
}

std::string written_unit(const TableSource& source, std::size_t column) {
  const std::string& in_title = source.headings[column].unit;
  const std::string_view unit = trim(source.table.columns[column].unit);
  const bool is_bracketed = unit.size() > 1 && (unit.front() == '(' || unit.front() == '[');
  const std::string_view bare = is_bracketed ? unit.substr(1, unit.size() - 2) : unit;
  if (bare.empty() || bare == "-" || bare == in_title) return in_title;
  return in_title.empty() || bare == "h:mm:ss" ? std::string{bare}
                                               : fmt::format("{} and {}", in_title, bare);
}

bool says_measure(const TableSource& source, std::size_t column, Measure measure) {
  const std::string& label = source.headings[column].label;
  return find_common_unit(written_unit(source, column), measure) ||
         (measure != Measure::time &&
          std::ranges::any_of(
              units_in(label + ", " + std::string{units_of_code(label)}, measure),
              [&](const StatedUnit& own) { return own.measure == measure && !own.is_doubtful; }));
}

ColumnUnit read_unit(const TableSource& source, std::size_t column, std::string_view quantity) {
  const std::string written = written_unit(source, column);
  const Measure measure = find_quantity(quantity)->measure;
  if (measure == Measure::none || measure == Measure::roughness) {
    if (written.empty() || is_one_of(lower(written), "- 1 m/m ft/ft h:v h/v") ||
        find_unit(written, measure))
      return {written};
    source.refuse(
        fmt::format("column {}: {} is no unit of {}", source.title(column), excerpt(written),
                    quantity),
        fmt::format("{} has {}; remove {}", quantity, usual_units(measure), excerpt(written)));
  }
  const UnitReader reader{source, column, quantity};
  const std::optional<UnitStatement> own = reader.own();
  return reader.settle(own ? own : reader.shared());
}

ColumnUnit read_error_unit(const TableSource& source, std::size_t column, std::size_t of,
                           std::string_view quantity) {
  const std::optional<UnitStatement> own = UnitReader{source, column, quantity}.own();
  if (!own) return read_unit(source, of, quantity);
  if (own->is_doubtful)
    source.refuse(fmt::format("column {}: {} is no unit of {}", source.title(column),
                              excerpt(own->unit.text), quantity),
                  fmt::format("write {} there", usual_units(find_quantity(quantity)->measure)));
  return own->unit;
}

}  // namespace thalweg
