#include "thalweg/formats/ground.hpp"

#include <algorithm>

namespace thalweg {

std::size_t add_point(SurveyedSection& section, double station) {
  std::vector<GroundPoint>& points = section.points;
  station = std::clamp(station, points.front().station, points.back().station);
  const auto next = std::ranges::lower_bound(points, station, {}, &GroundPoint::station);
  const auto index = static_cast<std::size_t>(next - points.begin());
  if (next->station == station) return index;
  const GroundPoint last = next[-1];
  const double share = (station - last.station) / (next->station - last.station);
  points.insert(next, {station, std::lerp(last.elevation, next->elevation, share), last.manning});
  for (std::size_t* bank : {&section.left_bank, &section.right_bank})
    *bank += *bank >= index ? 1 : 0;
  return index;
}

}  // namespace thalweg
