#include "thalweg/setup/table_gauges.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::vector<std::size_t> gauge_columns(const TableSource& source, const KindInfo& kind,
                                       bool takes_untitled) {
  std::vector<std::size_t> columns = source.named(kind.name);
  if (!columns.empty()) return columns;
  const bool has_places = !source.settings.places().empty();
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const Heading& own = source.headings[k];
    const bool is_gauge =
        own.quantity == nullptr
            ? takes_untitled &&
                  (!own.place.empty() || (has_places && source.settings.find("kind") != nullptr))
            : own.quantity->name == kind.name && !own.is_error && !own.place.empty();
    if (is_gauge && source.is_free(k)) columns.push_back(k);
  }
  if (const auto plain = source.find(kind.name)) columns.push_back(*plain);
  return columns;
}

std::optional<std::size_t> error_column(const TableSource& source, const KindInfo& kind,
                                        std::size_t of) {
  const std::string& place = source.headings[of].place;
  for (std::size_t k = 0; !place.empty() && k < source.headings.size(); ++k) {
    const Heading& own = source.headings[k];
    if (own.is_error && own.quantity != nullptr && own.quantity->name == kind.name &&
        own.place == place)
      return k;
  }
  return source.find(kind.name, true);
}

/// Nothing if the rows have their own.
std::optional<double> gauge_place(const TableSource& source, const Vector& given,
                                  std::span<const std::size_t> columns, std::size_t gauge) {
  if (!given.empty()) {
    if (given.size() == columns.size()) return given[gauge];
    source.settings.find("x")->refuse(
        fmt::format("has {} places, but {} has {} columns of one kind", given.size(),
                    source.table.file, columns.size()),
        "give one place per column");
  }
  if (!source.headings[columns[gauge]].place.empty()) return source.place(columns[gauge]);
  if (source.find("x")) return std::nullopt;
  source.refuse(
      "there is no column x, and no place for " + excerpt(source.headings[columns[gauge]].title),
      "give the gauge's place as `x = ...` " + in_table_section(source.table.file));
}

}  // namespace

std::size_t for_each_observed_value(const TableSource& source, Kind kind,
                                    std::optional<Kind> untitled,
                                    const std::function<void(const ObservedValue&)>& visit) {
  const KindInfo& info = kinds[index_of(kind)];
  if (const Setting* given = source.settings.find("kind")) untitled = kinds[given->choice()].kind;
  const std::vector<std::size_t> columns = gauge_columns(source, info, untitled == kind);
  if (columns.empty()) return 0;
  const auto time_column = source.find("t");
  const Vector times = time_column ? source.values(*time_column, "t") : Vector{};
  const Vector given_places = source.settings.places();
  std::size_t gaps = 0;
  for (std::size_t gauge = 0; gauge < columns.size(); ++gauge) {
    const std::size_t column = columns[gauge];
    const Vector values = source.values(column, info.name, gauge, columns.size());
    const auto place = gauge_place(source, given_places, columns, gauge);
    if (place) source.account.uses[column] += fmt::format(", at x = {} m", *place);
    const Vector places = place ? Vector{} : source.values(source.require("x"), "x");
    const auto of_errors = error_column(source, info, column);
    const Vector errors = of_errors ? source.errors(*of_errors, column, info.name) : Vector{};
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row])) {
        ++gaps;
        continue;
      }
      const ObservedValue at{time_column ? times[row] : NAN, kind, place ? *place : places[row],
                             values[row], of_errors && !std::isnan(errors[row]) ? errors[row] : 0};
      if (std::isnan(at.x) || (time_column && std::isnan(at.t)))
        throw InputError(source.table.where(row), "the row has a value, but no place or time",
                         "fill in x and t, or remove the row");
      if (of_errors && (errors[row] <= 0 || std::isinf(errors[row]))) {
        throw InputError(source.table.where(row),
                         fmt::format("{}_error must be positive, got {}", info.name, errors[row]),
                         "give a standard deviation, or leave the cell empty");
      }
      visit(at);
    }
  }
  return gaps;
}

void question_unused_columns(const TableSource& source, std::set<std::string>& warnings) {
  const std::string section = in_table_section(source.table.file);
  const bool has_times = source.find("t").has_value();
  int questions = 0;
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const Heading& own = source.headings[k];
    if (own.quantity != nullptr || source.account.uses.contains(k)) continue;
    const bool may_be_time =
        source.table.columns[k].origin || own.resembles == find_quantity("t") ||
        find_unit(own.unit, Measure::time) || lower(own.label).find("time") != std::string::npos;
    if (!has_times && may_be_time)
      source.refuse(
          "there is no column t, but " + excerpt(own.title) + " looks like one",
          fmt::format("give `t = {}` {}; for steady flow, rename it", own.label, section));
    const bool may_be_data = own.resembles != nullptr && source.table.columns[k].problem.empty() &&
                             std::ranges::count(kinds, own.resembles->name, &KindInfo::name) > 0 &&
                             !source.find(own.resembles->name);
    if (may_be_data && source.settings.find(own.resembles->name) == nullptr && ++questions <= 3) {
      warnings.insert(fmt::format("{}: column {} is not used; to use it, give `{} = {}` {}",
                                  source.table.file, excerpt(own.title), own.resembles->name,
                                  own.label, section));
    }
  }
}

}  // namespace thalweg
