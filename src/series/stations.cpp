#include "thalweg/series/stations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "thalweg/io/text.hpp"
#include "thalweg/table/picking.hpp"

namespace thalweg {
namespace {

/// Of the rows in which `column` has a value.
std::vector<std::string> labels_beside(const TableSource& source, std::size_t of,
                                       std::size_t column) {
  const Column& values = source.table.columns[column];
  Column labels = source.table.columns[of];
  if (labels.values.size() == source.table.rows && !values.values.empty()) {
    for (std::size_t row = 0; row < labels.values.size(); ++row) {
      if (std::isnan(values.at(row))) labels.values[row] = NAN;
    }
  }
  return distinct_labels(labels);
}

/// Whether two labels' times overlap at more than one instant. Without times, they all do.
bool overlap_in_time(const TableSource& source, std::size_t of, std::size_t column) {
  const std::vector<Column>& columns = source.table.columns;
  const auto time = source.find("t");
  if (!time || columns[*time].values.empty() || columns[column].values.empty()) return true;
  std::map<double, std::pair<double, double>> by_label;
  for (std::size_t row = 0; row < source.table.rows; ++row) {
    const double t = columns[*time].at(row);
    if (std::isnan(t + columns[of].at(row) + columns[column].at(row))) continue;
    auto& range = by_label.try_emplace(columns[of].at(row), t, t).first->second;
    range = {std::min(range.first, t), std::max(range.second, t)};
  }
  std::map<double, double> ends;  // by start
  for (const auto& [label, range] : by_label) {
    if (range.first < range.second && !ends.insert(range).second) return true;
  }
  return std::ranges::adjacent_find(ends, [](const auto& earlier, const auto& later) {
           return later.first < earlier.second;
         }) != ends.end();
}

/// Refuses the file if they are certain to be several series, and otherwise warns.
void report_several(const TableSource& source, std::size_t of,
                    const std::vector<std::string>& labels, Role role, bool is_certain) {
  const Setting* where = source.settings.find("where");
  const std::string pick = source.headings[of].title + ": " + labels[0];
  const std::string_view kind = role == Role::station ? "stations" : "parameters";
  const std::string fix = fmt::format(
      "pick one, as with {} {}{}",
      where == nullptr ? setting_text("where", pick)
                       : fmt::format("`where = {}, \"{}\"`", where->text, pick),
      source.section(),
      role == Role::station ? fmt::format("; or for observations, place each: x = {}: 100, {}: 900",
                                          labels[0], labels[1])
                            : "");
  if (is_certain)
    source.refuse(
        fmt::format("column {} has several {}: {}", source.title(of), kind, listed(labels)), fix);
  source.warn(
      fmt::format("the rows with {} in column {} are read as one series; if those are {}, {}",
                  listed(labels), source.title(of), kind, fix));
}

void warn_of_untitled_hours(const TableSource& source, std::size_t column) {
  std::string titles;
  for (std::size_t k = 0; k < source.headings.size(); ++k)
    titles += fmt::format("{}\"{}\"", k == 0 ? "" : ", ",
                          k == column ? "hour" : source.headings[k].title);
  source.warn(fmt::format(
      "days have several values, which only column {} tells apart; if it holds the hour of the "
      "day, title it so, or give `columns = {}` {}",
      source.title(column), titles, source.section()));
}

}  // namespace

void require_one_series(const TableSource& source, std::size_t column, bool has_places) {
  const Heading& own = source.headings[column];
  for (const std::size_t k : source.annotations(column, Role::parameter)) {
    const std::vector<std::string> labels = labels_beside(source, k, column);
    const auto is_like_first = [&](const std::string& label) {
      const Quantity* quantity = quantity_of_parameter(label);
      return has_places && quantity != nullptr && quantity == quantity_of_parameter(labels[0]);
    };
    if (labels.size() < 2 || std::ranges::all_of(labels, is_like_first)) continue;
    // A title that names its quantity outweighs a column such as `measure`.
    report_several(source, k, labels, Role::parameter,
                   (own.quantity == nullptr || own.implied != nullptr) &&
                       std::ranges::any_of(labels, [](const std::string& label) {
                         return quantity_of_parameter(label) != nullptr;
                       }));
  }
  for (const std::size_t k : source.annotations(column, Role::station)) {
    // A further dimension of a grid is not told apart by x.
    const bool is_declared = source.table.columns[k].role != Role::none;
    if (has_places && (!is_declared || !source.settings.station_places().empty())) continue;
    const std::vector<std::string> labels = labels_beside(source, k, column);
    if (labels.size() > 1) report_several(source, k, labels, Role::station, true);
  }
  if (has_places || source.settings.find("kind") != nullptr) return;
  // A title such as `id` may count rows; it may name stations if they come back.
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const std::string name = as_identifier(source.headings[k].label);
    const bool is_gauge = is_one_of(name, "gauge gage gauge_id gage_id");
    if (k == column || !source.is_free(k) || source.table.columns[k].values.empty() ||
        !(is_gauge || is_one_of(name, "id name sensor sensor_id logger logger_id")))
      continue;
    const std::vector<std::string> labels = labels_beside(source, k, column);
    if (labels.size() > 1 && 2 * labels.size() <= source.table.rows &&
        overlap_in_time(source, k, column))
      report_several(source, k, labels, Role::station, is_gauge);
  }
}

void question_repeated_times(const TableSource& source, View times, View values) {
  if (std::ranges::adjacent_find(times, std::greater_equal{}) == times.end()) return;
  std::vector<std::size_t> order;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (!std::isnan(times[row]) && !std::isnan(values[row])) order.push_back(row);
  }
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return times[row]; });
  std::vector<std::pair<std::size_t, std::size_t>> clashes;
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (times[order[i]] == times[order[i - 1]] && values[order[i]] != values[order[i - 1]])
      clashes.emplace_back(order[i - 1], order[i]);
  }
  // A few are the jumps of one series, or an hour that comes twice.
  if (4 * clashes.size() < order.size() || clashes.empty()) return;
  const bool are_days = source.table.columns[source.require("t")].origin &&
                        std::ranges::all_of(order, [&](std::size_t row) {
                          return std::fmod(times[row] - times[order[0]], 86'400) == 0;
                        });
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    const Column& column = source.table.columns[k];
    const auto tells_apart = [&](const auto& rows) {
      return std::abs(column.at(rows.first) - column.at(rows.second)) > 0;
    };
    if (column.values.empty() || column.origin || source.headings[k].quantity != nullptr ||
        !source.is_free(k) || source.account.uses.contains(k) ||
        !std::ranges::all_of(clashes, tells_apart))
      continue;
    const Vector codes = distinct_values(column);
    const auto are_whole = [&](double least, double most) {
      return std::ranges::all_of(codes, [&](double code) {
        return code >= least && code <= most && code == std::floor(code);
      });
    };
    if (column.words.empty() && are_days && are_whole(0, 24)) warn_of_untitled_hours(source, k);
    // Small numbers rather count repeated measurements.
    if ((!column.words.empty() || are_whole(100, HUGE_VAL)) && 2 * codes.size() <= order.size() &&
        clashes.size() > 1)
      report_several(source, k, distinct_labels(column), Role::station, false);
  }
}

Vector station_of_rows(const TableSource& source, std::size_t column) {
  const std::vector<StationPlace> places = source.settings.station_places();
  const auto place_of = [&](std::string_view label) {
    return std::ranges::find_if(
        places, [&](const StationPlace& own) { return is_same_label(own.name, label); });
  };
  // The columns that are titled as stations come first.
  std::vector<std::size_t> candidates = source.annotations(column, Role::station);
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    if (source.headings[k].quantity == nullptr && source.is_free(k)) candidates.push_back(k);
  }
  for (const std::size_t k : candidates) {
    const Column& names = source.table.columns[k];
    std::map<double, double> stations;
    std::vector<std::string> unplaced;
    for (const double value : distinct_values(names)) {
      const auto place = place_of(names.label(value));
      if (place == places.end()) unplaced.push_back(names.label(value));
      if (place != places.end()) stations[value] = static_cast<double>(place - places.begin());
    }
    if (stations.empty()) continue;
    if (!unplaced.empty())
      source.settings.find("x")->refuse("has no place for " + listed(unplaced),
                                        "place each station, or pick some with the key where");
    source.account.uses[k] = "stations";
    Vector rows(source.table.rows, NAN);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (!std::isnan(names.at(row))) rows[row] = stations[names.at(row)];
    }
    return rows;
  }
  source.settings.find("x")->refuse(fmt::format("places {}, but no column of {} names it",
                                                excerpt(places[0].name), source.table.file),
                                    "spell the stations as the file does");
}

}  // namespace thalweg
