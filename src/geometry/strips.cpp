#include "thalweg/geometry/strips.hpp"

#include <optional>
#include <set>
#include <utility>

namespace thalweg {
namespace {

/// As a share of the banks' height. Ground that is flatter wets over this, so that the width, and
/// with it the speed of waves, has no jump.
constexpr double least_relief = 0.02;
/// Beside a wall [m], to tell which side of an edge its water is on.
constexpr double hair = 1e-7;

bool changes_manning(const SurveyedSection& section, std::size_t point) {
  return abs(section.points[point].manning - section.points[point - 1].manning) > 0;
}

/// Whether a channel with several n falls by less than 1 in 5 from each bank to where n changes.
/// Its parts then flow side by side; between steep sides, they share one composite n.
bool has_gentle_sides(const SurveyedSection& section) {
  std::vector<std::size_t> changes;
  for (std::size_t i = section.left_bank + 1; i < section.right_bank; ++i) {
    if (changes_manning(section, i)) changes.push_back(i);
  }
  const auto is_gentle = [&](std::size_t from, std::size_t to) {
    const GroundPoint& a = section.points[from];
    const GroundPoint& b = section.points[to];
    return 5 * abs(b.elevation - a.elevation) <= b.station - a.station;
  };
  return !changes.empty() && is_gentle(section.left_bank, changes.front()) &&
         is_gentle(changes.back(), section.right_bank);
}

/// Elevations [m] at the two ends of a slice.
using Edge = std::array<double, 2>;

/// Between two stations that no point of the line lies between. Far below, beyond its ends.
Edge edge_of(std::span<const GroundPoint> line, double from, double to) {
  const auto next = std::ranges::upper_bound(line, 0.5 * (from + to), {}, &GroundPoint::station);
  if (next == line.begin() || next == line.end()) return {-HUGE_VAL, -HUGE_VAL};
  const auto at = [&](double station) {
    return std::lerp(next[-1].elevation, next->elevation,
                     (station - next[-1].station) / (next->station - next[-1].station));
  };
  return {at(from), at(to)};
}

Edge higher(Edge a, Edge b) { return {max(a[0], b[0]), max(a[1], b[1])}; }
bool is_above(Edge a, Edge b) { return a[0] + a[1] > b[0] + b[1] + hair; }

}  // namespace

std::vector<GroundPoint> upper_outline(const SurveyedSection& section) {
  std::vector<GroundPoint> outline;
  const Vector cuts = cutting_stations(section);
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    Edge top = edge_of(section.points, cuts[k - 1], cuts[k]);
    for (const Cover& cover : section.covers)
      top = higher(top, edge_of(cover.top, cuts[k - 1], cuts[k]));
    outline.insert(outline.end(), {{cuts[k - 1], top[0]}, {cuts[k], top[1]}});
  }
  return outline;
}

Vector cutting_stations(const SurveyedSection& section) {
  const std::vector<GroundPoint>& ground = section.points;
  std::vector<std::vector<GroundPoint>> lines{ground};
  for (const Cover& cover : section.covers) lines.insert(lines.end(), {cover.underside, cover.top});
  for (const StorageArea& area : section.storage) {
    const double level = area.is_permanent ? area.until_level : -HUGE_VAL;
    lines.push_back({{area.from, level}, {area.to, level}});
  }
  for (const Levee& levee : section.levees) lines.push_back({{levee.station, levee.crest}});
  std::set<double> corners;
  for (const auto& line : lines) {
    for (const GroundPoint& point : line) {
      if (point.station >= ground.front().station && point.station <= ground.back().station)
        corners.insert(point.station);
    }
  }
  Vector cuts{corners.begin(), corners.end()};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    const Edge floor = edge_of(ground, cuts[k - 1], cuts[k]);
    for (const auto& line : std::span{lines}.subspan(1)) {
      const Edge own = edge_of(line, cuts[k - 1], cuts[k]);
      const Edge gap{own[0] - floor[0], own[1] - floor[1]};
      if (gap[0] * gap[1] < 0)
        cuts.push_back(std::lerp(cuts[k - 1], cuts[k], gap[0] / (gap[0] - gap[1])));
    }
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

/// Goes from left to right, slice by slice. Water lies between a slice's floor and its soffit, and
/// above its deck; a wall stands wherever only one of two neighbours has water.
class Strips::Cutter {
 public:
  Cutter(const SurveyedSection& section, Strips& strips) : section_{section}, strips_{strips} {
    const std::vector<GroundPoint>& points = section.points;
    const Vector cuts = cutting_stations(section);
    const bool is_divided = has_gentle_sides(section);
    const std::array usual{section.floodplain_manning(), section.channel_manning()};
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      const bool in_channel = i >= section.left_bank && i < section.right_bank;
      if (i == section.left_bank || i == section.right_bank ||
          (section.divides_at_points && !in_channel) ||
          (i > 0 && changes_manning(section, i) && (is_divided || !in_channel)))
        ++kind_.part;
      const double ratio = points[i].manning / usual[in_channel ? 1 : 0];
      kind_.weight = ratio > 0 ? ratio * sqrt(ratio) : 1;
      kind_.zone = in_channel ? between_banks : i < section.left_bank ? left_plain : right_plain;
      if (points[i + 1].station == points[i].station) add_step(points[i], points[i + 1]);
      for (auto cut = std::ranges::upper_bound(cuts, points[i].station);
           cut != cuts.end() && *cut <= points[i + 1].station; ++cut)
        add_slice(cut[-1], *cut);
    }
    join(points.back().station, {strips.top()});
    if (roofed_width_ > 0) strips.opening.floor /= roofed_width_;
    std::ranges::stable_sort(strips.strips_, {}, &Strip::part);
  }

  double lowest = HUGE_VAL;  // m: of the channel's floor

 private:
  void add_step(const GroundPoint& from, const GroundPoint& to) {
    if (std::ranges::any_of(section_.covers, [&](const Cover& cover) {
          return cover.top.front().station <= from.station &&
                 from.station <= cover.top.back().station;
        }))
      return;
    join(from.station, {from.elevation});
    join(from.station, {to.elevation});
  }

  void add_slice(double from, double to) {
    Edge floor = edge_of(section_.points, from, to);
    std::optional<std::array<Edge, 2>> deck;  // its soffit and its top
    for (const Cover& cover : section_.covers) {
      const Edge soffit = edge_of(cover.underside, from, to);
      const Edge top = edge_of(cover.top, from, to);
      if (is_above(soffit, floor)) {
        deck = {soffit, higher(top, soffit)};
      } else {
        floor = higher(floor, top);
      }
    }
    if (deck && !is_above((*deck)[0], floor)) floor = higher(floor, (*std::exchange(deck, {}))[1]);
    const auto bounds = [&](int end) {
      return deck ? Vector{floor[end], (*deck)[0][end], (*deck)[1][end]} : Vector{floor[end]};
    };
    join(from, bounds(0));
    last_ = bounds(1);
    if (kind_.zone == between_banks) lowest = std::min({lowest, floor[0], floor[1]});
    const double middle = 0.5 * (from + to);
    add(middle, floor, to - from);
    if (deck) add_deck(middle, to - from, floor, (*deck)[0], (*deck)[1]);
    for (const Pier& pier : section_.piers) {
      if (!(pier.station > from && pier.station <= to)) continue;
      const auto at = [&](Edge edge) {
        return std::lerp(edge[0], edge[1], (pier.station - from) / (to - from));
      };
      add_pier(pier, at(floor), deck ? at((*deck)[0]) : HUGE_VAL);
    }
    const auto& [left, right] = section_.levees;
    if (left.station == from && left.crest > floor[0]) add(middle, {floor[0], left.crest}, 0);
    if (right.station == to && right.crest > floor[1]) add(middle, {floor[1], right.crest}, 0);
  }

  void add_deck(double station, double width, Edge floor, Edge soffit, Edge top) {
    add(station, soffit, -width);
    add(station, top, width);
    Opening& opening = strips_.opening;
    opening.area += 0.5 * width * (soffit[0] + soffit[1] - floor[0] - floor[1]);
    opening.floor += 0.5 * width * (floor[0] + floor[1]);
    opening.soffit = std::max({opening.soffit, soffit[0], soffit[1]});
    roofed_width_ += width;
  }

  void add_pier(const Pier& pier, double floor, double soffit) {
    const std::size_t first = strips_.strips_.size();
    const auto narrow = [&](Edge levels, double by) {
      Strip strip = placed(pier.station);
      strip.low = levels[0];
      strip.high = levels[1];
      strip.width = -by;
      strip.length = 2 * (levels[1] - levels[0]);
      strips_.strips_.push_back(strip);
    };
    for (std::size_t k = 1; k < pier.levels.size(); ++k) {
      const Edge levels{max(pier.levels[k - 1], floor), min(pier.levels[k], soffit)};
      if (!(levels[1] > levels[0])) continue;
      const auto width = [&](int end) {
        return std::lerp(
            pier.widths[k - 1], pier.widths[k],
            (levels[end] - pier.levels[k - 1]) / (pier.levels[k] - pier.levels[k - 1]));
      };
      narrow({levels[0], levels[0]}, width(0));
      narrow(levels, width(1) - width(0));
      narrow({levels[1], levels[1]}, -width(1));
      if (std::isfinite(soffit))
        strips_.opening.area -= 0.5 * (width(0) + width(1)) * (levels[1] - levels[0]);
    }
    for (Strip& strip : std::span{strips_.strips_}.subspan(first)) strip.is_pier = true;
  }

  /// The walls between the last slice and one whose water has these bounds.
  void join(double station, const Vector& bounds) {
    const bool faces_right = bounds[0] < last_[0];
    Vector levels = last_;
    levels.insert(levels.end(), bounds.begin(), bounds.end());
    std::ranges::sort(levels);
    for (std::size_t k = 1; k < levels.size(); k += 2) {
      if (levels[k] > levels[k - 1] + hair)
        add(station + (faces_right ? hair : -hair), {levels[k - 1], levels[k]}, 0);
    }
    last_ = bounds;
  }

  /// With what acts on the ground at that station.
  Strip placed(double station) const {
    Strip strip = kind_;
    const auto& [left, right] = section_.levees;
    if (station < left.station) strip.wets_from = left.crest;
    if (station > right.station) strip.wets_from = right.crest;
    for (const StorageArea& area : section_.storage) {
      if (!area.is_permanent && area.holds(station))
        strip.conveys_from = max(strip.conveys_from, area.until_level);
    }
    for (int k = 0; k < std::ssize(section_.manning_by_level); ++k) {
      if (station >= section_.manning_by_level[k].from) strip.manning_by_level = k;
    }
    return strip;
  }

  /// The water over a permanent ineffective area flows as if that were its floor.
  void add(double station, Edge edge, double width) {
    Strip strip = placed(station);
    Edge flowing = edge;
    for (const StorageArea& area : section_.storage) {
      if (area.is_permanent && area.holds(station))
        flowing = higher(flowing, {area.until_level, area.until_level});
    }
    if (flowing != edge) {
      Strip dead = strip;
      dead.conveys_from = HUGE_VAL;
      push(dead, edge, width);
      strip.stores = false;
    }
    push(strip, flowing, width);
  }

  void push(Strip strip, Edge edge, double width) {
    strip.low = min(edge[0], edge[1]);
    strip.high = max(edge[0], edge[1]);
    strip.width = width;
    strip.length =
        width == 0 && section_.has_smooth_walls ? 0 : std::hypot(width, strip.high - strip.low);
    const double middle = 0.5 * (strip.low + strip.high);
    const double relief = 0.5 * least_relief * strips_.height;
    if (width != 0 && strip.high - middle < relief &&
        (strip.zone != between_banks || middle - relief > strips_.bed)) {
      strip.low = middle - relief;
      strip.high = middle + relief;
    }
    strips_.strips_.push_back(strip);
  }

  const SurveyedSection& section_;
  Strips& strips_;
  Strip kind_{};                // of the segment at hand
  Vector last_{strips_.top()};  // the bounds of the water at the right of the last slice
  double roofed_width_ = 0;     // m
};

Strips::Strips(const SurveyedSection& section, double ramp)
    : bed{section.lowest()}, manning_by_level_{section.manning_by_level} {
  const GroundPoint& left = section.points[section.left_bank];
  const GroundPoint& right = section.points[section.right_bank];
  bank = min(left.elevation, right.elevation);
  height =
      max(0.5 * (left.elevation + right.elevation) - bed, 0.005 * (right.station - left.station));
  ramp_ = ramp * height;
  const double lowest = Cutter{section, *this}.lowest;
  if (!section.covers.empty()) bed = lowest;
}

Vector Strips::bends(bool of_channel) const {
  Vector levels;
  for (const Strip& strip : strips_) {
    if ((strip.zone == between_banks) != of_channel) continue;
    levels.insert(levels.end(), {strip.low, strip.high});
    for (const double start : {strip.conveys_from, strip.wets_from}) {
      if (std::isfinite(start) && start > strip.low)
        levels.insert(levels.end(), {start, start + ramp_});
    }
    if (strip.manning_by_level < 0) continue;
    for (const double level : manning_by_level_[strip.manning_by_level].levels)
      levels.push_back(max(level, strip.low));
  }
  std::ranges::sort(levels);
  return levels;
}

}  // namespace thalweg
