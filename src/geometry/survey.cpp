#include "thalweg/geometry/survey.hpp"

#include <algorithm>
#include <tuple>

#include "thalweg/core/number.hpp"

namespace thalweg {
namespace {

constexpr int shape_segments = 40;

bool is_in_channel(const SurveyedSection& section, std::size_t segment) {
  return segment >= section.left_bank && segment < section.right_bank;
}

double mean_manning(const SurveyedSection& section, bool of_channel) {
  double width = 0;
  double total = 0;
  for (std::size_t i = 0; i + 1 < section.points.size(); ++i) {
    const GroundPoint& point = section.points[i];
    if (is_in_channel(section, i) != of_channel || std::isnan(point.manning)) continue;
    width += section.points[i + 1].station - point.station;
    total += (section.points[i + 1].station - point.station) * point.manning;
  }
  return width > 0 ? total / width : NAN;
}

/// The relief [m] that a laser's noise and the ripples give a water surface.
double surface_relief(const SurveyedSection& section) {
  return min(0.3, 0.01 * (section.points[section.right_bank].station -
                          section.points[section.left_bank].station));
}

/// With a point wherever the channel's ground crosses the level.
SurveyedSection cut_at(SurveyedSection section, double level) {
  std::vector<GroundPoint>& points = section.points;
  for (std::size_t i = section.left_bank; i < section.right_bank; ++i) {
    const GroundPoint from = points[i];
    const GroundPoint to = points[i + 1];
    if (!((from.elevation - level) * (to.elevation - level) < 0)) continue;
    const double share = (level - from.elevation) / (to.elevation - from.elevation);
    points.insert(points.begin() + static_cast<std::ptrdiff_t>(++i),
                  {std::lerp(from.station, to.station, share), level, from.manning});
    ++section.right_bank;
  }
  return section;
}

/// The outermost points of the channel that are no higher than the level.
std::pair<std::size_t, std::size_t> edges_at(const SurveyedSection& section, double level) {
  std::size_t left = section.left_bank;
  std::size_t right = section.right_bank;
  while (section.points[left].elevation > level) ++left;
  while (section.points[right].elevation > level) --right;
  return {left, right};
}

/// The section cut at its water's edges, and those.
struct Water {
  explicit Water(const SurveyedSection& surveyed) {
    const double level = max(surveyed.waterline_or_bank(), surveyed.lowest());
    // A surface that is rough, or that the given waterline just misses, counts whole.
    const double reach =
        level + (surveyed.is_flat_under_water() ? surface_relief(surveyed) / 3 : 0);
    section = cut_at(surveyed, level);
    std::tie(left, right) = edges_at(section, reach);
    if (width() > 0) return;
    section = cut_at(surveyed, reach);
    std::tie(left, right) = edges_at(section, reach);
  }

  double width() const { return section.points[right].station - section.points[left].station; }

  SurveyedSection section;
  std::size_t left = 0;
  std::size_t right = 0;
};

}  // namespace

double SurveyedSection::lowest() const {
  double level = HUGE_VAL;
  for (std::size_t i = left_bank; i <= right_bank; ++i) level = min(level, points[i].elevation);
  return level;
}

double SurveyedSection::waterline_or_bank() const {
  return std::isnan(waterline) ? min(points[left_bank].elevation, points[right_bank].elevation)
                               : waterline;
}

bool SurveyedSection::is_flat_under_water() const {
  const double level = waterline_or_bank();
  const double relief = surface_relief(*this);
  if (level - lowest() < relief) return true;
  if (level - lowest() > 2 * relief) return false;
  // The deepest of many noisy points says little, but no channel is fuller at its edges than a V.
  const auto [left, right] = edges_at(*this, level);
  double area = 0;
  for (std::size_t i = left; i < right; ++i)
    area += (points[i + 1].station - points[i].station) *
            (level - 0.5 * (points[i].elevation + points[i + 1].elevation));
  return area < 0.45 * relief * (points[right].station - points[left].station);
}

bool SurveyedSection::has_flat_bottom() const {
  const auto [left, right] = edges_at(*this, lowest() + surface_relief(*this) / 3);
  // A designed trapezoid is level too, but between two points.
  return !is_flat_under_water() && right - left > 2 &&
         points[right].station - points[left].station >
             0.5 * (points[right_bank].station - points[left_bank].station);
}

double SurveyedSection::plausible_bed() const {
  return is_flat_under_water()
             ? min(lowest(), waterline_or_bank()) - Water{*this}.width() / usual_width_per_depth
             : lowest();
}

double SurveyedSection::channel_manning() const { return mean_manning(*this, true); }

double SurveyedSection::floodplain_manning() const { return mean_manning(*this, false); }

SurveyedSection SurveyedSection::with_bed(double bed) const {
  const double level = waterline_or_bank();
  Water water{*this};
  SurveyedSection& result = water.section;
  const std::size_t left = water.left;
  const std::size_t right = water.right;
  std::vector<GroundPoint>& ground = result.points;
  if (std::isnan(shape) && !is_flat_under_water()) {
    const double stretch = (level - bed) / (level - lowest());
    if (stretch == 1) return *this;
    for (std::size_t i = left; i <= right; ++i) {
      if (ground[i].elevation < level)
        ground[i].elevation = level - stretch * (level - ground[i].elevation);
    }
    return result;
  }
  std::vector<GroundPoint> under;
  std::size_t old = left;
  for (int k = 1; k < shape_segments; ++k) {
    const double across = 2.0 * k / shape_segments - 1;
    const double station =
        std::lerp(ground[left].station, ground[right].station, 0.5 + 0.5 * across);
    while (ground[old + 1].station <= station) ++old;
    under.push_back({station,
                     std::lerp(bed, level, std::pow(abs(across), std::isnan(shape) ? 2 : shape)),
                     ground[old].manning});
  }
  for (const std::size_t edge : {left, right})
    ground[edge].elevation = max(ground[edge].elevation, level);
  const auto at = [&](std::size_t i) {
    return result.points.begin() + static_cast<std::ptrdiff_t>(i);
  };
  ground.insert(ground.erase(at(left + 1), at(right)), under.begin(), under.end());
  result.right_bank += under.size() - (right - left - 1);
  return result;
}

SurveyedSection SurveyedSection::with_manning(double channel, double floodplain, bool even_channel,
                                              bool even_floodplain) const {
  const double channel_factor = even_channel ? NAN : channel / channel_manning();
  const double floodplain_factor = even_floodplain ? NAN : floodplain / floodplain_manning();
  SurveyedSection result = *this;
  for (std::size_t i = 0; i < points.size(); ++i) {
    // The last point starts no segment, and follows the one before it.
    const bool in_channel = is_in_channel(*this, std::min(i, points.size() - 2));
    double& n = result.points[i].manning;
    n *= in_channel ? channel_factor : floodplain_factor;
    if (!std::isfinite(n)) n = in_channel ? channel : floodplain;
  }
  return result;
}

}  // namespace thalweg
