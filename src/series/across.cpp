#include "thalweg/series/across.hpp"

#include <fmt/format.h>

#include <numeric>

#include "thalweg/core/number.hpp"

namespace thalweg {
namespace {

/// The ground [m] at a station; NaN outside the section.
double ground_of(const SurveyedSection& section, double station) {
  const auto right = std::ranges::lower_bound(section.points, station, {}, &GroundPoint::station);
  if (right == section.points.end() || station < section.points.front().station) return NAN;
  if (right == section.points.begin()) return right->elevation;
  const GroundPoint& left = *std::prev(right);
  return std::lerp(left.elevation, right->elevation,
                   (station - left.station) / (right->station - left.station));
}

const SurveyedSection& nearest_section(const Survey& survey, double x) {
  return *std::ranges::min_element(survey, {},
                                   [&](const SurveyedSection& own) { return std::abs(own.x - x); });
}

/// Depths [m] under the points of one line across. The section's water stands at
/// `level`, or else at its waterline. Empty if the section shows no bed under all the points.
Vector surveyed_depths(const SurveyedSection& section, View stations, double level) {
  if (section.is_flat_under_water()) return {};
  if (std::isnan(level)) level = section.waterline_or_bank();
  Vector depths;
  for (const double station : stations)
    depths.push_back(std::max(level - ground_of(section, station), 0.0));
  return std::accumulate(depths.begin(), depths.end(), 0.0) > 0 ? depths : Vector{};
}

/// The share of the width that each of the sorted stations stands for.
Vector strip_widths(View stations) {
  const std::size_t count = stations.size();
  if (!(stations.back() > stations.front())) return Vector(count, 1);
  Vector widths(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t left = std::max<std::size_t>(i, 1) - 1;
    const std::size_t right = std::min(i + 1, count - 1);
    widths[i] = (stations[right] - stations[left]) / static_cast<double>(right - left);
  }
  return widths;
}

/// The exponent for which depths that go as 1 - |y|^exponent would be as uneven as these.
double exponent_of(View depths, View widths) {
  const double unevenness =
      dot(times(depths, depths), widths) * sum(widths) / square(dot(depths, widths));
  return (2 - unevenness) / (2 * (unevenness - 1));
}

class FieldAverage {
 public:
  FieldAverage(const TableSource& source, std::size_t across, std::span<const ObservedValue> rows,
               FieldGround ground)
      : rows_{rows},
        is_velocity_{rows[0].kind == Kind::velocity},
        ground_{ground},
        has_stations_{source.table.columns[across].about != "index"},
        stations_{source.values(across, "across")},
        depths_{beside(source, "depth")},
        levels_{beside(source, "level")} {}

  bool has_station(std::size_t row) const { return !std::isnan(stations_[row]); }

  /// Of the rows of one place and time. Errors along a line are taken to go together.
  ObservedValue of_line(std::span<std::size_t> line) {
    std::ranges::sort(line, {}, [&](std::size_t row) { return stations_[row]; });
    ObservedValue mean = rows_[line[0]];
    const SurveyedSection* section =
        ground_.survey != nullptr ? &nearest_section(*ground_.survey, mean.place.x) : nullptr;
    const bool follows_flow = section != nullptr && ground_.follows_flow;
    const Vector stations = picked(stations_, line);
    Vector depths = picked(depths_, line);
    if (!(std::accumulate(depths.begin(), depths.end(), 0.0) > 0) || std::ranges::min(depths) < 0) {
      const Vector levels = picked(levels_, line);
      depths =
          is_velocity_ && section != nullptr && has_stations_
              ? surveyed_depths(*section, stations, levels.empty() ? NAN : thalweg::mean(levels))
              : Vector{};
    }
    if (depths.empty() && is_velocity_ && follows_flow) {
      // By Manning's law, under one slope and one n, the depth goes as the velocity to the
      // power 1.5.
      for (const std::size_t row : line)
        depths.push_back(std::pow(std::abs(rows_[row].value), 1.5));
      ++implied_lines;
      if (const double own = exponent_of(depths, strip_widths(stations));
          own > 0 && std::isfinite(own))
        exponents.push_back(own);
    }
    Vector weights = strip_widths(stations);
    for (std::size_t i = 0; i < depths.size(); ++i) weights[i] *= depths[i];
    if (depths.empty() || !(std::accumulate(weights.begin(), weights.end(), 0.0) > 0)) {
      weights = strip_widths(stations);
      ++plain_lines;
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    const ObservedValue first = mean;
    for (std::size_t i = 0; i < line.size(); ++i) {
      mean.value += weights[i] / total * (rows_[line[i]].value - first.value);
      mean.error += weights[i] / total * (rows_[line[i]].error - first.error);
    }
    if (mean.kind == Kind::depth && follows_flow)
      mean.value = greatest_depth(*section, line, mean.value);
    return mean;
  }

  std::size_t plain_lines = 0;
  std::size_t implied_lines = 0;
  Vector exponents;  // of the forms that those imply

 private:
  /// Under a form that is assumed, it is the one that gives the measured area.
  double greatest_depth(const SurveyedSection& section, std::span<const std::size_t> line,
                        double mean) const {
    if (section.has_assumed_form() || !std::isnan(section.shape))
      return mean * (1 + 1 / (std::isnan(section.shape) ? 2 : section.shape));
    return rows_[std::ranges::max(line, {}, [&](std::size_t row) { return rows_[row].value; })]
        .value;
  }

  Vector beside(const TableSource& source, std::string_view quantity) const {
    const auto column = is_velocity_ ? source.find(quantity) : std::nullopt;
    return column ? source.values(*column, quantity) : Vector{};
  }

  static Vector picked(const Vector& column, std::span<const std::size_t> line) {
    Vector values;
    for (const std::size_t row : column.empty() ? line.first(0) : line)
      values.push_back(column[row]);
    return values;
  }

  std::span<const ObservedValue> rows_;
  bool is_velocity_;
  FieldGround ground_;
  bool has_stations_;  // that may be those of the sections
  Vector stations_;
  Vector depths_;  // empty if the table has none
  Vector levels_;
};

}  // namespace

std::optional<std::size_t> find_across(const TableSource& source) {
  const std::vector<std::size_t> named = source.named("across");
  const auto titled = std::ranges::find(source.headings, Role::across, &Heading::role);
  if (!named.empty()) return named[0];
  return titled == source.headings.end()
             ? std::nullopt
             : std::optional<std::size_t>{titled - source.headings.begin()};
}

std::vector<ObservedValue> average_across(const TableSource& source, std::size_t across,
                                          std::span<const ObservedValue> rows, FieldGround ground) {
  FieldAverage field{source, across, rows, ground};
  const auto line_of = [&](std::size_t row) {
    return std::pair{std::isnan(rows[row].t) ? 0 : rows[row].t, rows[row].place.x};
  };
  std::vector<std::size_t> order;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!std::isnan(rows[row].value) && field.has_station(row)) order.push_back(row);
  }
  if (!std::ranges::is_sorted(order, {}, line_of)) std::ranges::sort(order, {}, line_of);
  std::vector<ObservedValue> means;
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(
        first, order.end(), [&](std::size_t row) { return line_of(row) != line_of(*first); });
    means.push_back(field.of_line({first, last}));
    first = last;
  }
  if (field.implied_lines > 0)
    source.warn(fmt::format(
        "{} of {} velocities are means across {} with weights of u^1.5, which stand "
        "for the unknown "
        "depths; a depth in the file would be surer{}",
        field.implied_lines, means.size(), source.title(across),
        field.exponents.empty() ? ""
                                : fmt::format(". If the field spans the river, its form is about "
                                              "that of channel.shape = {:.2g}",
                                              quantile(field.exponents, 0.5))));
  if (rows[0].kind == Kind::velocity && field.plain_lines > 0 && ground.follows_flow) {
    source.warn(
        fmt::format("{} of {} velocities are plain means across {}, which is discharge over area "
                    "only where the depth is "
                    "even; to weight them, give channel.sections with the same stations, or a "
                    "depth in the file",
                    field.plain_lines, means.size(), source.title(across)));
  }
  return means;
}

}  // namespace thalweg
