// The values of a column that has been found, in SI units.
#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/series/flags.hpp"
#include "thalweg/series/source.hpp"
#include "thalweg/series/units.hpp"
#include "thalweg/table/fill_values.hpp"
#include "thalweg/table/picking.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

std::string use_text(std::string_view quantity, const ColumnUnit& unit, double offset) {
  return fmt::format("{}, in {}{}", quantity, unit.text.empty() ? "SI units" : unit.text,
                     offset == 0 ? "" : fmt::format(", plus {}", offset));
}

}  // namespace

Vector TableSource::raw_values(std::size_t index, std::string_view quantity) const {
  const Column& column = table.columns[index];
  if (!column.problem.empty()) throw InputError(column.problem);
  if (!column.words.empty() || (column.origin && quantity != "t"))
    refuse(fmt::format("column {} has {}, not {}", title(index), column.origin ? "dates" : "words",
                       quantity),
           "name another column");
  Vector values = column.values;
  if (values.size() != table.rows) {
    values.resize(table.rows);
    for (std::size_t row = 0; row < table.rows; ++row) values[row] = column.at(row);
  }
  if (column.origin) return values;
  const Setting* missing = settings.find("missing");
  const std::vector<std::string> words =
      missing != nullptr ? missing->words() : std::vector<std::string>{};
  for (const std::string& word : words) {
    if (const auto fill = parse_number(word)) remove_fill_value(values, *fill);
  }
  if (std::ranges::count(words, "none") > 0) return values;
  for (const double fill : fill_values_in_notes(table.notes)) remove_fill_value(values, fill);
  std::ranges::replace_if(values, is_huge_fill, NAN);
  const bool is_axis = is_one_of(quantity, "x t station across");
  if (!is_axis) remove_flagged(*this, index, values);
  const auto row = find_fill_value(values, is_axis);
  if (!row) return values;
  throw InputError(
      table.where(*row),
      fmt::format("column {}: {} looks like a mark for a gap", title(index), values[*row]),
      fmt::format("give `missing = {}{}` {}, or `missing = none` if it was measured",
                  missing != nullptr ? missing->text + ", " : "", values[*row], section()));
}

double TableSource::offset(std::string_view quantity, std::size_t gauge, std::size_t gauges) const {
  const Setting* setting = settings.find(std::string{quantity} + "_offset");
  if (setting == nullptr) return 0;
  const Vector offsets = setting->list();
  if (offsets.size() != 1 && offsets.size() != gauges)
    setting->refuse(fmt::format("has {} values, for {} gauges", offsets.size(), gauges),
                    "give one, or one for each: by column, or else by ascending x");
  return offsets[offsets.size() == 1 ? 0 : gauge];
}

std::optional<double> TableSource::mirror() const {
  const Setting* direction = settings.find("x_direction");
  if (direction == nullptr || direction->choice() == 0) return std::nullopt;
  auto last = deck.number_if_set("channel.x_max");
  // The table that gives the sections has the river's ends too.
  if (const Setting* sections = deck.find("channel.sections");
      !last && sections != nullptr && deck.find("channel.x_min") == nullptr && find("x") &&
      deck.resolve(unquote(sections->text)) == table.file) {
    for (const double station : in_si(*find("x"), "x"))
      last = std::fmax(last.value_or(NAN), station);
  }
  if (!last)
    direction->refuse(
        "is upstream, so it needs channel.x_max",
        "give it; with sections, give channel.x_min and x_max as the x of the first and the last. "
        "x is then x_min + x_max less the station, plus x_offset");
  return deck.number_if_set("channel.x_min").value_or(0) + *last;
}

Vector TableSource::in_si(std::size_t column, std::string_view quantity) const {
  Vector values = raw_values(column, quantity);
  read_unit(*this, column, quantity).convert(values, table);
  if (headings[column].implied == find_quantity("x")) move_to_middles(values);
  return values;
}

// The distance of a SWOT reach is that of its upstream end, and its level that of its middle.
void TableSource::move_to_middles(Vector& distances) const {
  const auto titled = [&](std::string_view titles) {
    return std::ranges::find_if(headings,
                                [&](const Heading& own) { return is_one_of(own.label, titles); });
  };
  if (titled("reach_id reach_q") == headings.end() || titled("node_id node_q") != headings.end())
    return;
  const auto lengths = titled("p_length reach_length");
  if (lengths == headings.end())
    return warn(
        "its reaches stand at their upstream ends, some 5 km from where their levels hold; "
        "ask the service for p_length too");
  const auto column = static_cast<std::size_t>(lengths - headings.begin());
  add_scaled(distances, -0.5, in_si(column, "x"));
  account.uses[column] = "lengths, which place each reach at its middle";
}

Vector TableSource::values(std::size_t column, std::string_view quantity, std::size_t gauge,
                           std::size_t gauges) const {
  Vector values = in_si(column, quantity);
  const ColumnUnit unit = read_unit(*this, column, quantity);
  const double shift = offset(quantity, gauge, gauges);
  const std::optional<double> far_end = quantity == "x" ? mirror() : std::nullopt;
  if (headings[column].implied == find_quantity("x") && settings.find("x_direction") == nullptr)
    refuse("column " + title(column) + " counts upstream, from the river's mouth",
           fmt::format("give `x_direction = upstream` {}; x_offset, or channel.x_min and x_max, "
                       "then place the reach",
                       section()));
  for (double& value : values) value = (far_end ? *far_end - value : value) + shift;
  account.uses[column] = use_text(quantity, unit, shift) + (far_end ? ", counted upstream" : "");
  return values;
}

Vector TableSource::errors(std::size_t column, std::size_t of, std::string_view quantity) const {
  Vector values = raw_values(column, quantity);
  const ColumnUnit unit = read_error_unit(*this, column, of, quantity);
  unit.convert(values, table);
  account.uses[column] = "errors of " + use_text(quantity, unit, 0);
  return values;
}

double TableSource::place(std::size_t column) const {
  const Amount amount = *split_amount(headings[column].place);
  const Setting* given = settings.find("x_unit");
  const std::string_view unit =
      amount.unit.empty() && given != nullptr ? unquote(given->text) : amount.unit;
  const double station = find_unit(unit, Measure::length).value_or(Unit{}).to_si(amount.number);
  const std::optional<double> far_end = mirror();
  return (far_end ? *far_end - station : station) + offset("x");
}

}  // namespace thalweg
