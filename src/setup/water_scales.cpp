#include "thalweg/setup/water_scales.hpp"

#include <map>

#include "thalweg/core/random.hpp"
#include "thalweg/flow/channel.hpp"

namespace thalweg {
namespace {

double median_or_nan(Vector values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values.empty() ? NAN : quantile(std::move(values), 0.5);
}

/// Enough for a median of each kind, however many rows there are.
Observations some_rows(const Problem& problem) {
  constexpr std::size_t most = 2000;
  if (!problem.observations) return {};
  const Observations& data = *problem.observations;
  std::array<std::vector<std::size_t>, kinds.size()> kept;
  std::array<std::size_t, kinds.size()> seen{};
  Random random{1};
  for (std::size_t row = 0; row < data.size(); row += 1 + random.index(1 + data.size() / 100'000)) {
    std::vector<std::size_t>& rows = kept[index_of(data.kind[row])];
    const std::size_t slot = random.index(++seen[index_of(data.kind[row])]);
    if (rows.size() < most) {
      rows.push_back(row);
    } else if (slot < most) {
      rows[slot] = row;
    }
  }
  std::vector<std::size_t> all;
  for (const auto& rows : kept) all.insert(all.end(), rows.begin(), rows.end());
  return data.pick(all);
}

/// A column's medians over the levels in each of at most twenty stretches of the channel.
Curve level_profile(const Observations& rows, const Grid& grid, const Vector& column) {
  std::map<long, std::array<Vector, 2>> stretches;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows.kind[row] != Kind::level) continue;
    auto& [places, levels] =
        stretches[std::lround(19 * (rows.x[row] - grid.x_min) / grid.length())];
    places.push_back(rows.x[row]);
    levels.push_back(column[row]);
  }
  Curve profile;
  for (const auto& [stretch, own] : stretches) {
    profile.knots.push_back(median_or_nan(own[0]));
    profile.values.push_back(median_or_nan(own[1]));
  }
  return profile;
}

/// At which a measure that grows with the depth reaches a value; NaN unless that is positive.
template <class Measurement>
double depth_where(double value, Measurement measure) {
  if (!(value > 0)) return NAN;
  double low = 1e-4;
  double high = 1e4;
  while (high > 1.02 * low) {
    const double middle = sqrt(low * high);
    (measure(middle) < value ? low : high) = middle;
  }
  return high;
}

}  // namespace

double usual_level(const Node& end, double discharge) {
  if (end.law.takes_level) return median_or_nan(end.level.values);
  if (!end.law.takes_rating) return NAN;
  return Curve{end.rating.values, end.rating.knots}(std::fmax(discharge, 0));
}

WaterScales::WaterScales(const Problem& problem) {
  const Model& model = problem.model;
  const Grid& grid = model.mesh.reaches[0].grid;
  const Node& left = model.node_at(0, 0);
  const Node& right = model.node_at(0, 1);
  const Observations rows = some_rows(problem);
  const auto of_rows = [&](Kind kind, auto measure) {
    Vector values;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (rows.kind[row] == kind) values.push_back(measure(row));
    }
    return median_or_nan(std::move(values));
  };
  levels = level_profile(rows, grid, rows.value);
  if (const Vector times = level_profile(rows, grid, rows.t).values; !times.empty()) {
    const auto [first, last] = std::ranges::minmax(times);
    levels_are_of_one_time = last - first <= 0.15 * (model.time.end - model.time.start);
  }
  level_error =
      std::fmax(of_rows(Kind::level, [&](std::size_t row) { return rows.error[row]; }), 0);
  over_bed = of_rows(Kind::level, [&](std::size_t row) {
    return rows.value[row] - interpolate(model.bed, grid.locate(rows.x[row]));
  });
  const auto value = [&](std::size_t row) { return rows.value[row]; };
  velocity = problem.surface_factor * of_rows(Kind::velocity, value);
  bed_fall = model.bed.front() - model.bed.back();

  // A river, not a tide or a wave: water enters all the time, and leaves at the other end.
  const Curve& inflow = left.discharge;
  if (left.law.takes_discharge && std::ranges::min(inflow.values) > 0 && !right.law.is_wall()) {
    discharge = median_or_nan(inflow.values);
    if (!std::isnan(velocity))
      discharge = of_rows(Kind::velocity, [&](std::size_t row) { return inflow(rows.t[row]); });
  }
  for (const double depth :
       {usual_level(right, discharge) - model.bed.back(), over_bed, of_rows(Kind::depth, value)})
    expected = depth > 0 ? depth : expected;
  if (std::isnan(discharge)) return;
  const auto [ebb, flood] = std::ranges::minmax(right.level.values);
  const auto [least, most] = std::ranges::minmax(inflow.values);
  may_reverse = flood - ebb > 0.05 * expected + 2 * expected * (1 - least / most);
  double from_the_sides = 0;
  for (const Lateral& lateral : model.laterals) from_the_sides += max_abs(lateral.discharge.values);
  knows_discharge = !may_reverse && from_the_sides < discharge && !problem.unknowns.inflow() &&
                    !problem.unknowns.lateral();

  if (bed_fall > 0) slope = bed_fall / grid.length();
  if (levels.knots.size() > 1 && levels.values.front() - levels.values.back() > 5 * level_error)
    slope =
        (levels.values.front() - levels.values.back()) / (levels.knots.back() - levels.knots[0]);
  const double manning = model.mesh.mean(model.manning);
  if (!(manning > 0)) slope = NAN;
  const Channel channel{model};
  const auto along = [&](auto measure) {
    Vector values;
    for (int k = 1; k <= 7; ++k) values.push_back(measure(channel.at(k * grid.cells / 8)));
    return median_or_nan(std::move(values));
  };
  const auto area = [&](double depth) {
    return std::isnan(depth) ? NAN : along([&](const auto& own) { return own.area_at(depth); });
  };
  const auto conveyance = [&](double depth) {
    return along([&](const auto& own) { return own.water(own.area_at(depth)).conveyance; });
  };
  critical = depth_where(discharge, [&](double depth) { return area(depth) * celerity(depth); });
  uniform = depth_where(discharge / sqrt(slope), conveyance);
  by_passage = depth_where(discharge / velocity, area);
  by_friction = std::pow(velocity * manning / sqrt(slope), 1.5);
  // The velocities may be those of a flood, and most levels those of low water, or the reverse.
  constexpr double same_flow = 0.2;  // in log Q; the depths then differ by about a tenth
  double lowest = expected;
  double highest = expected;
  for (std::size_t row = 0; most > least && row < rows.size(); ++row) {
    if (rows.kind[row] != Kind::level) continue;
    const double depth = rows.value[row] - interpolate(model.bed, grid.locate(rows.x[row]));
    if (abs(std::log(inflow(rows.t[row]) / discharge)) > same_flow || !(depth > 0)) continue;
    lowest = min(lowest, depth);
    highest = max(highest, depth);
  }
  excess_at_expected = discharge / (velocity * area(highest));
  if (excess_at_expected < 1) excess_at_expected = min(discharge / (velocity * area(lowest)), 1.0);
  excess_by_friction = discharge / (velocity * area(by_friction));
  if (expected > 0) excess_if_uniform = discharge / (sqrt(slope) * conveyance(expected));
}

double WaterScales::deepest() const { return std::fmax(uniform, by_passage); }

}  // namespace thalweg
