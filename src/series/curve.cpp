#include "thalweg/series/curve.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/io/text.hpp"
#include "thalweg/series/across.hpp"
#include "thalweg/series/stations.hpp"
#include "thalweg/series/times.hpp"

namespace thalweg {
namespace {

std::vector<std::size_t> complete_rows(const Setting& setting, const CurveRows& rows) {
  const Range& range = setting.key().range;
  std::vector<std::size_t> complete;
  for (std::size_t row = 0; row < rows.values.size(); ++row) {
    if (std::isnan(rows.values[row])) continue;
    if (std::isnan(rows.knots[row]))
      throw InputError(rows.where(row),
                       fmt::format("the row has a value, but no {}", variable_of(setting)),
                       "fill it in, or remove the row");
    if (!range.holds(rows.values[row])) {
      throw InputError(
          rows.where(row),
          fmt::format("{} must be {}, got {}", setting.name, range.text(), rows.values[row]),
          "correct the row, or leave its cell empty");
    }
    complete.push_back(row);
  }
  return complete;
}

/// A table of several gauges, or of several surveys, is no curve.
void require_one_line(const Setting& setting, const TableSource& source, const CurveRows& rows) {
  const std::string_view other = variable_of(setting) == "t" ? "x" : "t";
  const auto column = std::ranges::find(source.headings, find_quantity(other), &Heading::quantity);
  if (column == source.headings.end() || variable_of(setting) == "level") return;
  const Column& across = source.table.columns[column - source.headings.begin()];
  std::map<double, std::size_t> seen;
  for (std::size_t row = 0; !across.values.empty() && row < rows.values.size(); ++row) {
    if (std::isnan(rows.values[row])) continue;
    const std::size_t first = seen.try_emplace(rows.knots[row], row).first->second;
    if (rows.values[first] == rows.values[row] ||
        !(std::abs(across.at(first) - across.at(row)) > 0))
      continue;
    throw InputError(rows.where(row),
                     fmt::format("{} needs one value per {}, but the table has them for several {}",
                                 setting.name, variable_of(setting), other),
                     across.origin
                         ? "keep the rows of one t in a file of their own"
                         : fmt::format("pick the rows of one {}, as with {} {}", other,
                                       setting_text("where", column->title + ": " +
                                                                 across.label(across.at(first))),
                                       source.section()));
  }
}

/// A key such as bed_min reads a column of its own name, if there is one.
std::size_t own_column(const Setting& setting, const TableSource& source) {
  const std::string_view key = leaf_of(setting.name);
  const std::string_view quantity = quantity_of(setting);
  if (vocabulary_of(setting) == Vocabulary::sections) {
    if (const auto column = source.find(key)) return *column;
  }
  const bool is_there =
      std::ranges::any_of(source.headings, [&](const Heading& own) { return own.is_called(key); });
  return (is_there && key != quantity) || find_quantity(quantity)->measure == Measure::none
             ? source.require_title(key)
             : source.require(quantity);
}

Curve interpolated(Curve rows, const TableSource& source, std::string_view quantity) {
  const Setting* how = source.settings.find("interpolation");
  if (how == nullptr || how->chosen() == "linear") return rows;
  if (how->chosen() == "step") return rows.stepped();
  Curve smooth = rows.splined();
  // It must not swing into a reversed flow, or an opening, that no row has.
  if (quantity != "level" && std::ranges::min(rows.values) >= 0)
    std::ranges::replace_if(
        smooth.values, [](double value) { return value < 0; }, 0);
  return smooth;
}

}  // namespace

std::string_view variable_of(const Setting& setting) {
  if (setting.name.ends_with(".table") || setting.name.ends_with(".area")) return "level";
  return setting.key().type == Type::series ? "t" : "x";
}

std::string_view quantity_of(const Setting& setting) {
  const std::string_view key = leaf_of(setting.name);
  if (is_one_of(key, "table inflow true_discharge")) return "discharge";
  if (is_one_of(key, "floodplain_manning true_manning")) return "manning";
  if (key == "waterline") return "level";
  return find_quantity(key) != nullptr ? find_quantity(key)->name : "bed";
}

Vocabulary vocabulary_of(const Setting& setting) {
  return is_one_of(
             leaf_of(setting.name),
             "sections side_slope floodplain_manning waterline contraction expansion area opening")
             ? Vocabulary::sections
             : Vocabulary::usual;
}

Curve assemble_curve(const Setting& setting, const CurveRows& rows,
                     std::set<std::string>& warnings) {
  std::vector<std::size_t> order = complete_rows(setting, rows);
  const auto knot = [&](std::size_t row) { return rows.knots[row]; };
  if (!std::ranges::is_sorted(order, {}, knot) &&
      std::ranges::is_sorted(order, std::greater{}, knot))
    std::ranges::reverse(order);
  const bool is_in_order = std::ranges::is_sorted(order, {}, knot);
  std::ranges::stable_sort(order, {}, knot);
  Curve curve;
  bool has_warned = false;
  for (auto row = order.begin(); row != order.end();) {
    const std::size_t first = *row;
    Vector values;
    for (; row != order.end() && knot(*row) == knot(first); ++row)
      values.push_back(rows.values[*row]);
    if (!is_in_order) std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    if (values.size() > (is_in_order ? 2 : 1)) {
      values = {mean(values)};
      if (!std::exchange(has_warned, true)) {
        warnings.insert(
            fmt::format("{}: {} has different values at {} = {:.10g}; such values are averaged",
                        rows.where(first).text(), setting.name, variable_of(setting), knot(first)));
      }
    }
    curve.knots.insert(curve.knots.end(), values.size(), knot(first));
    curve.values.insert(curve.values.end(), values.begin(), values.end());
  }
  return curve;
}

Curve read_curve(const Setting& setting, const TableSource& source, std::string_view title,
                 std::set<std::string>& warnings) {
  const std::string_view quantity = quantity_of(setting);
  const std::size_t column =
      title.empty() ? own_column(setting, source) : source.require_title(title);
  const std::vector<std::size_t> gauges = source.named(quantity);
  const auto gauge = std::ranges::find(gauges, column);
  const std::string_view variable = variable_of(setting);
  const std::size_t knots = source.require(variable);
  require_one_series(source, column, variable == "x");
  if (const auto across = find_across(source);
      across && source.table.columns[column].values.size() == source.table.rows)
    source.refuse(fmt::format("{} needs one value per {}, but the table has them across {}",
                              setting.name, variable, source.title(*across)),
                  "give it a table of its own");
  CurveRows rows{
      .values = gauge == gauges.end()
                    ? source.values(column, quantity)
                    : source.values(column, quantity, gauge - gauges.begin(), gauges.size()),
      .where = [&](std::size_t row) { return source.table.where(row); }};
  RowTimes along = variable == "t" ? read_times(source, knots, column, rows.values)
                                   : RowTimes{source.values(knots, variable)};
  rows.knots = std::move(along.seconds);
  if (variable == "t") question_repeated_times(source, rows.knots, rows.values);
  Curve curve = assemble_curve(setting, rows, warnings);
  if (curve.knots.empty())
    source.refuse("column " + excerpt(source.headings[column].title) + " has no values",
                  "fill it in, or name another as file:column");
  const auto gaps = static_cast<std::size_t>(
      std::ranges::count_if(rows.values, [](double value) { return std::isnan(value); }));
  if (curve.knots.size() + gaps < rows.values.size() ||
      std::ranges::adjacent_find(curve.knots) != curve.knots.end())
    require_one_line(setting, source, rows);
  source.account.tallies[setting.name] =
      fmt::format("{} rows used, {} from {:.10g} to {:.10g}; left out {} gaps and {} repeats",
                  curve.knots.size(), variable_of(setting), curve.knots.front(), curve.knots.back(),
                  gaps, rows.values.size() - gaps - curve.knots.size());
  if (along.reach > 0) {
    curve.knots.insert(curve.knots.begin(), curve.knots.front() - along.reach);
    curve.values.insert(curve.values.begin(), double{curve.values.front()});
    curve.knots.push_back(curve.knots.back() + along.reach);
    curve.values.push_back(double{curve.values.back()});
  }
  return variable == "t" ? interpolated(std::move(curve), source, quantity) : curve;
}

}  // namespace thalweg
