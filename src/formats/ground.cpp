#include "thalweg/formats/ground.hpp"

#include <algorithm>

namespace thalweg {

GroundPoint point_between(const GroundPoint& left, const GroundPoint& right, double station) {
  const double share = (station - left.station) / (right.station - left.station);
  return {station, std::lerp(left.elevation, right.elevation, share), left.manning};
}

std::size_t last_at_station(const SurveyedSection& section, std::size_t point) {
  const std::vector<GroundPoint>& points = section.points;
  while (point + 1 < points.size() && points[point + 1].station == points[point].station) ++point;
  return point;
}

std::size_t add_point(SurveyedSection& section, double station) {
  std::vector<GroundPoint>& points = section.points;
  station = std::clamp(station, points.front().station, points.back().station);
  const auto next = std::ranges::lower_bound(points, station, {}, &GroundPoint::station);
  const auto index = static_cast<std::size_t>(next - points.begin());
  if (next->station == station) return index;
  points.insert(next, point_between(next[-1], *next, station));
  for (std::size_t* bank : {&section.left_bank, &section.right_bank})
    *bank += *bank >= index ? 1 : 0;
  return index;
}

}  // namespace thalweg
