#include "thalweg/io/sources.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

struct TableReference {
  std::string file;
  std::string column;
};

/// A file is told from a formula by existing, or by an ending such as .csv.
bool names_file(const Deck& deck, std::string_view text) {
  std::error_code ignored;
  const std::string ending = lower(fs::path{text}.extension().string());
  return fs::is_regular_file(deck.resolve(text), ignored) ||
         (ending.size() > 2 && ending[1] >= 'a' && !parse_number("1" + ending) &&
          ending.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789", 1) == std::string::npos);
}

/// The column that a key reads, unless it names another.
std::string column_of(const Setting& setting) {
  const std::string key = setting.name.substr(setting.name.rfind('.') + 1);
  if (key == "table" || key == "inflow") return "discharge";
  return key == "survey" ? "bed" : key;
}

std::optional<TableReference> table_reference(const Deck& deck, const Setting& setting) {
  const std::string_view text = unquote(setting.text);
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    const std::string_view file = unquote(trim(text.substr(0, colon)));
    if (names_file(deck, file))
      return TableReference{std::string{file}, std::string{unquote(trim(text.substr(colon + 1)))}};
  }
  if (!names_file(deck, text)) return std::nullopt;
  return TableReference{std::string{text}, column_of(setting)};
}

/// The rows that have both values, ascending.
Curve curve_of(const Setting& setting, const Table& table, const Column& knots,
               const Column& values) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!std::isnan(knots.values[row]) && !std::isnan(values.values[row])) rows.push_back(row);
  }
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return knots.values[row]; });
  Curve curve;
  for (const std::size_t row : rows) {
    if (const Range& range = setting.key().range; !range.holds(values.values[row])) {
      throw InputError(
          table.where(row),
          fmt::format("{} must be {}, got {}", setting.name, range.text(), values.values[row]),
          "correct the row, or leave its cell empty");
    }
    curve.knots.push_back(knots.values[row]);
    curve.values.push_back(values.values[row]);
  }
  if (rows.empty())
    throw InputError({table.file}, "column " + excerpt(values.name) + " has no values",
                     "fill it in, or name another as file:column");
  return curve;
}

std::string variable_of(const Setting& setting) {
  if (setting.name.ends_with(".table")) return "level";
  return setting.key().type == Type::series ? "t" : "x";
}

void require_cover(const Setting& setting, const Curve& curve, double first, double last) {
  const double rounding = 1e-6 * (last - first);
  if (curve.knots.front() <= first + rounding && curve.knots.back() >= last - rounding) return;
  setting.refuse(fmt::format("needs {} from {:.10g} to {:.10g}, but {} covers {:.10g} to {:.10g}",
                             variable_of(setting), first, last, setting.text, curve.knots.front(),
                             curve.knots.back()),
                 variable_of(setting) == "x" ? "extend the table, or shorten the channel"
                                             : "extend the table, or shorten the time window");
}

}  // namespace

const Table& Sources::table(const Deck& deck, const Setting& setting, std::string_view written) {
  const std::string path = deck.resolve(written).string();
  if (!tables_.contains(path))
    tables_[path] = parse_table(read_input_file(path, setting.where), path);
  return tables_[path];
}

const Curve* Sources::table_curve(const Deck& deck, const Setting& setting) {
  const std::string id = fmt::format("{}\n{}", setting.name, setting.text);
  if (!curves_.contains(id)) {
    const auto reference = table_reference(deck, setting);
    if (!reference) return nullptr;
    const Table& from = table(deck, setting, reference->file);
    curves_[id] = curve_of(setting, from, from.require(variable_of(setting)),
                           from.require(reference->column));
  }
  return &curves_[id];
}

Curve Sources::points(const Deck& deck, const Setting& setting) {
  if (const Curve* curve = table_curve(deck, setting)) return *curve;
  Table pairs{.file = setting.where.file, .columns = {{}, {}}};
  for (const std::string& item : split_outside_brackets(setting.text, ',')) {
    const std::vector<std::string> pair = Setting{setting.name, item, setting.where}.items();
    if (pair.size() != 2 || !parse_number(pair[0]) || !parse_number(pair[1])) {
      setting.refuse("cannot be " + excerpt(setting.text),
                     fmt::format("give a table file, or pairs in brackets: ({}, {}), ...",
                                 variable_of(setting), column_of(setting)));
    }
    for (const int k : {0, 1}) pairs.columns[k].values.push_back(*parse_number(pair[k]));
    pairs.lines.push_back(setting.where.line);
  }
  return curve_of(setting, pairs, pairs.columns[0], pairs.columns[1]);
}

Vector Sources::profile(const Deck& deck, const Setting& setting, const Grid& grid, double slack) {
  if (parse_number(setting.text)) return Vector(grid.cells, setting.number());
  Vector values = grid.centres();
  if (const Curve* curve = table_curve(deck, setting)) {
    require_cover(setting, *curve, grid.x_min + slack, grid.x_max - slack);
    for (double& value : values) value = (*curve)(value);
    return values;
  }
  const std::string text = expand_definitions(deck, setting);
  const std::string id =
      fmt::format("{}\n{}\n{} {} {}", setting.name, text, grid.x_min, grid.x_max, grid.cells);
  if (const auto known = profiles_.find(id); known != profiles_.end()) return known->second;
  Formula formula{setting, text, "x"};
  for (double& value : values) {
    const double x = value;
    value = formula(x);
    if (const Range& range = setting.key().range; !range.holds(value)) {
      setting.refuse(fmt::format("must be {}, but is {:.6g} at x = {:.6g}", range.text(), value, x),
                     "correct the formula");
    }
  }
  if (profiles_.size() * values.size() > 10'000'000)
    profiles_.clear();  // A sweep may never repeat.
  return profiles_[id] = values;
}

Curve Sources::series(const Deck& deck, const Setting& setting, const TimeGrid& time) {
  if (parse_number(setting.text)) return Curve::constant(setting.number());
  if (const Curve* curve = table_curve(deck, setting)) {
    require_cover(setting, *curve, time.start, time.end);
    // The rows outside the window have no say, not even in the scales of the scheme.
    const auto first = static_cast<std::ptrdiff_t>(bracket(curve->knots, time.start).index);
    const auto last =
        std::clamp(std::ranges::lower_bound(curve->knots, time.end) - curve->knots.begin() + 1,
                   first + 1, std::ssize(curve->knots));
    return {{curve->knots.begin() + first, curve->knots.begin() + last},
            {curve->values.begin() + first, curve->values.begin() + last}};
  }
  const std::string text = expand_definitions(deck, setting);
  if (time.is_instant()) return Curve::constant(Formula{setting, text, "t"}(time.start));
  const std::string id = fmt::format("{}\n{} {}\n", text, time.start, time.end);
  if (!curves_.contains(id)) {
    if (curves_.size() > 100) curves_.clear();
    Curve curve = Formula{setting, text, "t"}.tabulate(time.start, time.end);
    curves_[id] = std::move(curve);
  }
  return curves_[id];
}

}  // namespace thalweg
