#include "thalweg/formats/written_points.hpp"

#include <algorithm>

#include "thalweg/formats/ground.hpp"

namespace thalweg {
namespace {

constexpr double same_place = 1e-7;   // m: rounding
constexpr double same_height = 2e-5;  // m: less than is written

bool is_at(const GroundPoint& point, double station) {
  return std::abs(point.station - station) <= same_place;
}

bool is_same(const GroundPoint& a, const GroundPoint& b) {
  return is_at(a, b.station) && std::abs(a.elevation - b.elevation) <= same_height;
}

/// The first from `first` on that is the same, within the points at its station.
std::optional<std::size_t> find_same(std::span<const GroundPoint> points, std::size_t first,
                                     const GroundPoint& point) {
  for (std::size_t i = first; i < points.size() && is_at(points[i], point.station); ++i) {
    if (is_same(points[i], point)) return i;
  }
  return std::nullopt;
}

bool has_station(std::span<const GroundPoint> points, double station) {
  const auto next =
      std::ranges::lower_bound(points, station - same_place, {}, &GroundPoint::station);
  return next != points.end() && is_at(*next, station);
}

}  // namespace

const SurveyedSection* section_at(const Survey& survey, double x) {
  const auto next = std::ranges::lower_bound(survey, x - same_place, {}, &SurveyedSection::x);
  return next != survey.end() && next->x <= x + same_place ? &*next : nullptr;
}

std::vector<WrittenPoint> written_points(std::span<const GroundPoint> in_file,
                                         const SurveyedSection& original,
                                         const SurveyedSection& found, Unit unit) {
  const std::vector<GroundPoint>& ground = found.points;
  const auto from_si = [&](double value) { return value / unit.to_si(1); };
  std::vector<WrittenPoint> points;
  std::size_t next = 0;  // of the file's
  for (std::size_t i = 0; i < ground.size(); ++i) {
    const GroundPoint& own = ground[i];
    WrittenPoint point{from_si(own.station), rounded(from_si(own.elevation), 1e4), i};
    while (next < in_file.size() && in_file[next].station < own.station - same_place) ++next;
    point.source = find_same(in_file, next, own);
    point.is_unchanged = point.source.has_value();
    // On a wall, the file's point may still be to come.
    if (!point.source && next < in_file.size() && is_at(in_file[next], own.station) &&
        !find_same(ground, i + 1, in_file[next]))
      point.source = next;
    if (point.source) {
      next = *point.source + 1;
    } else if (i > 0 && i + 1 < ground.size()) {
      const GroundPoint& before = ground[i - 1];
      const GroundPoint& after = ground[i + 1];
      if (!has_station(original.points, own.station)) {
        point.station = std::clamp(rounded(point.station, 1e3), from_si(before.station),
                                   from_si(after.station));
      } else if (!has_station(in_file, own.station) &&
                 is_same(own, point_between(before, after, own.station))) {
        continue;
      }
    }
    points.push_back(point);
  }
  return points;
}

void thin_points(std::vector<WrittenPoint>& points, const SurveyedSection& found,
                 std::size_t most) {
  const double lowest = found.lowest();
  while (points.size() > most) {
    double least = HUGE_VAL;
    std::size_t chosen = 0;
    for (std::size_t k = 1; k + 1 < points.size(); ++k) {
      const WrittenPoint& point = points[k];
      if (point.is_unchanged) continue;
      const WrittenPoint& before = points[k - 1];
      const WrittenPoint& after = points[k + 1];
      const GroundPoint& own = found.points[point.index];
      // These go last: other lines of the file name their stations, or they set the bed.
      const bool is_marked = point.index == found.left_bank || point.index == found.right_bank ||
                             own.elevation == lowest ||
                             std::abs(own.manning - found.points[point.index - 1].manning) > 0;
      const double area =
          std::abs((point.station - before.station) * (after.elevation - before.elevation) -
                   (after.station - before.station) * (point.elevation - before.elevation));
      const double loss = is_marked ? 1e9 * (area + 1) : area;
      if (loss >= least) continue;
      least = loss;
      chosen = k;
    }
    if (chosen == 0) return;
    points.erase(points.begin() + static_cast<std::ptrdiff_t>(chosen));
  }
}

}  // namespace thalweg
