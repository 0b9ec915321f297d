#include "thalweg/setup/table_stations.hpp"

#include <fmt/format.h>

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

[[noreturn]] void refuse_several(const TableSource& source, std::size_t of,
                                 const std::vector<std::string>& labels, bool are_stations) {
  const Setting* where = source.settings.find("where");
  const std::string pick = source.headings[of].title + ": " + labels[0];
  source.refuse(
      fmt::format("column {} has several {}: {}", source.title(of),
                  are_stations ? "stations" : "parameters", listed(labels)),
      fmt::format("pick one, as with {} {}{}",
                  where == nullptr ? setting_text("where", pick)
                                   : fmt::format("`where = {}, \"{}\"`", where->text, pick),
                  source.section(),
                  are_stations
                      ? fmt::format("; or for observations, place each: x = {}: 100, {}: 900",
                                    labels[0], labels[1])
                      : ""));
}

[[noreturn]] void refuse_untitled_hours(const TableSource& source, std::size_t column) {
  std::string titles;
  for (std::size_t k = 0; k < source.headings.size(); ++k)
    titles += fmt::format("{}\"{}\"", k == 0 ? "" : ", ",
                          k == column ? "hour" : source.headings[k].title);
  source.refuse(
      "days have several values, which only column " + source.title(column) + " tells apart",
      fmt::format("if it holds hours, title it so, or give `columns = {}` {}; or else pick rows "
                  "with the key where",
                  titles, source.section()));
}

}  // namespace

void require_one_series(const TableSource& source, std::size_t column, bool has_places) {
  for (const std::size_t k : source.annotations(column, Role::parameter)) {
    const std::vector<std::string> labels = labels_beside(source, k, column);
    const auto is_like_first = [&](const std::string& label) {
      const Quantity* quantity = quantity_of_parameter(label);
      return has_places && quantity != nullptr && quantity == quantity_of_parameter(labels[0]);
    };
    if (labels.size() > 1 && !std::ranges::all_of(labels, is_like_first))
      refuse_several(source, k, labels, false);
  }
  for (const std::size_t k : source.annotations(column, Role::station)) {
    // A further dimension of a grid is not told apart by x.
    if (has_places &&
        (source.table.columns[k].role == Role::none || !source.settings.station_places().empty()))
      continue;
    const std::vector<std::string> labels = labels_beside(source, k, column);
    if (labels.size() > 1) refuse_several(source, k, labels, true);
  }
  if (has_places) return;
  // A title such as `id` may count rows; it names stations if they come back.
  for (std::size_t k = 0; k < source.headings.size(); ++k) {
    if (k == column || !source.is_free(k) || source.table.columns[k].values.empty() ||
        !is_one_of(as_identifier(source.headings[k].label),
                   "id name gauge gage gauge_id gage_id sensor sensor_id logger logger_id"))
      continue;
    const std::vector<std::string> labels = labels_beside(source, k, column);
    if (labels.size() > 1 && 2 * labels.size() <= source.table.rows &&
        source.settings.find("kind") == nullptr)
      refuse_several(source, k, labels, true);
  }
}

void require_one_value_per_time(const TableSource& source, View times, View values) {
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
    if (column.words.empty() && are_days && are_whole(0, 24)) refuse_untitled_hours(source, k);
    // Small numbers rather count repeated measurements.
    if ((!column.words.empty() || are_whole(100, HUGE_VAL)) && 2 * codes.size() <= order.size())
      refuse_several(source, k, distinct_labels(column), true);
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
