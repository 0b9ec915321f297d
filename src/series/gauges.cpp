#include "thalweg/series/gauges.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/series/across.hpp"
#include "thalweg/series/stations.hpp"
#include "thalweg/series/times.hpp"

namespace thalweg {
namespace {

constexpr KindInfo peak_level{Kind::level, "peak_level", "w", "m"};

std::vector<std::size_t> gauge_columns(const TableSource& source, const KindInfo& kind,
                                       bool takes_untitled) {
  std::vector<std::size_t> columns = source.named(kind.name);
  if (!columns.empty()) return columns;
  const bool has_places = source.settings.gives_places();
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const Heading& own = source.headings[k];
    const bool is_gauge =
        own.quantity == nullptr
            ? takes_untitled && own.role == Role::none && !source.table.columns[k].origin &&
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
  const auto of_peaks =
      source.find(peak_level.name) == of ? source.find(peak_level.name, true) : std::nullopt;
  return of_peaks ? of_peaks : source.find(kind.name, true);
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
  source.question_map_columns();
  const auto likely = source.guess("x");
  const bool is_likely = likely && source.headings[*likely].resembles == find_quantity("x");
  source.refuse("there is no column x, and no place for " + source.title(columns[gauge]),
                fmt::format("{}give the gauge's place as `x = ...` {}",
                            is_likely ? "give " + source.naming("x", *likely) + ", or " : "",
                            source.section()));
}

/// One column's values, and what goes with them: for each row, or empty.
struct GaugeRows {
  Vector values;
  Vector times;
  Vector places;
  Vector errors;
  std::optional<double> place;  // of all rows
};

/// The stations that the deck places are gauges, each with its own offset.
void place_stations(const TableSource& source, std::size_t column, std::string_view kind,
                    GaugeRows& rows) {
  const std::vector<StationPlace> places = source.settings.station_places();
  Vector offsets;
  for (std::size_t k = 0; k < places.size(); ++k)
    offsets.push_back(source.offset(kind, k, places.size()));
  rows.values = source.values(column, kind, 0, places.size());
  rows.places = station_of_rows(source, column);
  for (std::size_t row = 0; row < rows.values.size(); ++row) {
    if (std::isnan(rows.places[row])) continue;
    const auto station = static_cast<std::size_t>(rows.places[row]);
    rows.places[row] = places[station].x;
    rows.values[row] += offsets[station] - offsets[0];
  }
  source.account.uses[column] += ", at x = each station's place";
}

/// Each x of the rows is a gauge with its own offset, in the order of the flow.
void offset_each_place(const TableSource& source, std::size_t column, std::string_view kind,
                       GaugeRows& rows) {
  rows.places = source.values(source.require("x"), "x");
  std::map<double, double> offsets;
  for (const double x : rows.places) {
    if (!std::isnan(x)) offsets[x] = 0;
  }
  rows.values = source.values(column, kind, 0, offsets.size());
  std::size_t gauge = 0;
  for (auto& [x, offset] : offsets) offset = source.offset(kind, gauge++, offsets.size());
  for (std::size_t row = 0; row < rows.values.size(); ++row) {
    if (!std::isnan(rows.places[row]))
      rows.values[row] += offsets[rows.places[row]] - offsets.begin()->second;
  }
  source.account.uses[column] += ", with an offset for each x";
}

GaugeRows read_gauge(const TableSource& source, const KindInfo& kind, const Vector& given_places,
                     std::span<const std::size_t> columns, std::size_t gauge) {
  const std::size_t column = columns[gauge];
  const bool has_stations = !source.settings.station_places().empty();
  GaugeRows rows;
  if (!has_stations) rows.place = gauge_place(source, given_places, columns, gauge);
  require_one_series(source, column, !rows.place);
  if (has_stations) {
    place_stations(source, column, kind.name, rows);
  } else if (const Setting* offsets = source.settings.find(std::string{kind.name} + "_offset");
             !rows.place && columns.size() == 1 && offsets != nullptr &&
             offsets->list().size() > 1) {
    offset_each_place(source, column, kind.name, rows);
  } else {
    rows.values = source.values(column, kind.name, gauge, columns.size());
    if (rows.place) source.account.uses[column] += fmt::format(", at x = {} m", *rows.place);
    if (!rows.place) rows.places = source.values(source.require("x"), "x");
  }
  if (const auto time = source.find("t"))
    rows.times = read_times(source, *time, column, rows.values).seconds;
  if (rows.place && columns.size() == 1) question_repeated_times(source, rows.times, rows.values);
  if (const auto errors = error_column(source, kind, column))
    rows.errors = source.errors(*errors, column, kind.name);
  return rows;
}

ObservedValue value_in_row(const TableSource& source, const KindInfo& kind, const GaugeRows& rows,
                           std::size_t row) {
  const double error = rows.errors.empty() ? NAN : rows.errors[row];
  const ObservedValue at{rows.times.empty() ? NAN : rows.times[row],
                         kind.kind,
                         {0, rows.place ? *rows.place : rows.places[row]},
                         rows.values[row],
                         std::isnan(error) ? 0 : error};
  if (std::isnan(at.value)) return at;
  if (!std::isfinite(at.place.x) || (!rows.times.empty() && !std::isfinite(at.t)))
    throw InputError(source.table.where(row), "the row has a value, but no place or time",
                     "fill in x and t, or remove the row");
  if (error <= 0) {
    throw InputError(source.table.where(row),
                     fmt::format("{}_error must be positive, got {}", kind.name, error),
                     "give a standard deviation, or leave the cell empty");
  }
  return at;
}

}  // namespace

std::size_t for_each_observed_value(const TableSource& source, Kind kind,
                                    std::optional<Kind> untitled, FieldGround ground,
                                    const std::function<void(const ObservedValue&)>& visit) {
  const KindInfo& info = kinds[index_of(kind)];
  if (const Setting* given = source.settings.find("kind")) untitled = kinds[given->choice()].kind;
  std::vector<std::size_t> columns = gauge_columns(source, info, untitled == kind);
  const std::size_t plain = columns.size();
  if (kind == Kind::level)
    std::ranges::copy(gauge_columns(source, peak_level, false), std::back_inserter(columns));
  const Vector given_places = source.settings.places();
  const std::optional<std::size_t> across = find_across(source);
  std::size_t gaps = 0;
  for (std::size_t gauge = 0; gauge < columns.size(); ++gauge) {
    const GaugeRows rows = read_gauge(source, info, given_places, columns, gauge);
    if (gauge >= plain) source.account.uses[columns[gauge]] += ", as the highest of the run";
    std::vector<ObservedValue> field;
    for (std::size_t row = 0; row < rows.values.size(); ++row) {
      ObservedValue at = value_in_row(source, info, rows, row);
      at.is_peak = gauge >= plain;
      if (across) field.push_back(at);
      if (std::isnan(at.value)) {
        ++gaps;
      } else if (!across) {
        visit(at);
      }
    }
    if (across) std::ranges::for_each(average_across(source, *across, field, ground), visit);
  }
  return gaps;
}

}  // namespace thalweg
