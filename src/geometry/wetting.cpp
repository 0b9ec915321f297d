#include "thalweg/geometry/wetting.hpp"

#include <array>
#include <set>

#include "thalweg/core/number.hpp"

namespace thalweg {
namespace {

constexpr std::size_t most_knots = 24;
constexpr std::size_t most_candidates = 400;
// As shares of the banks' height. Ground that is flatter wets over the first, so that the width,
// and with it the speed of waves, has no jump; a storage area begins to convey over the second.
constexpr double least_relief = 0.02;
constexpr double storage_ramp = 0.1;
/// Of the plains' n to the channel's, for the live area alone. That moves levels by a centimetre or
/// so, and must not hang on an n that may be a guess.
constexpr double roughness_ratio = 2;

/// A straight piece of ground.
struct Strip {
  double low, high;  // m: it wets between these levels
  double width;      // m
  double length;     // m, along the ground
  double weight;     // (n / its zone's n)^(3/2)
  int part;          // 0 for the channel; the plains are divided at the banks and where n changes
  int piece = 0;     // of the channel, if its conveyance is divided too
  double conveys_from = -HUGE_VAL;  // m
};

struct Wetted {
  double width = 0, area = 0, perimeter = 0, weighted_perimeter = 0;

  void add(const Strip& strip, double level, double share) {
    const double height = strip.high - strip.low;
    const double wet = level >= strip.high  ? 1
                       : level <= strip.low ? 0
                                            : (level - strip.low) / height;
    width += share * wet * strip.width;
    area += share * wet * strip.width * (level - strip.low - 0.5 * wet * height);
    perimeter += share * wet * strip.length;
    weighted_perimeter += share * wet * strip.length * strip.weight;
  }
  /// Times n.
  double conveyance() const {
    return area > 0 ? area * std::cbrt(square(area / weighted_perimeter)) : 0;
  }
};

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

class Ground {
 public:
  explicit Ground(const SurveyedSection& section) : bed{section.lowest()} {
    const auto& points = section.points;
    const GroundPoint& left = points[section.left_bank];
    const GroundPoint& right = points[section.right_bank];
    bank = min(left.elevation, right.elevation);
    height =
        max(0.5 * (left.elevation + right.elevation) - bed, 0.005 * (right.station - left.station));
    const bool is_divided = has_gentle_sides(section);
    const std::array usual{section.floodplain_manning(), section.channel_manning()};
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      const bool in_channel = i >= section.left_bank && i < section.right_bank;
      if (i == section.right_bank || (i > 0 && changes_manning(section, i))) ++parts_;
      if (is_divided && in_channel && i > section.left_bank && changes_manning(section, i))
        ++pieces_;
      const double ratio = points[i].manning / usual[in_channel ? 1 : 0];
      const Strip strip{.weight = ratio > 0 ? std::pow(ratio, 1.5) : 1,
                        .part = in_channel ? 0 : parts_ - 1,
                        .piece = pieces_ - 1};
      if (i == 0) add(points[i], {points[i].station, top()}, strip);
      add_by_storage(section, points[i], points[i + 1], strip);
      if (i + 2 == points.size()) add(points[i + 1], {points[i + 1].station, top()}, strip);
    }
  }

  double top() const { return bank + 1000 * height; }

  /// Where the ground bends, and some more for the curve of the conveyance.
  Vector candidate_levels(bool of_channel) const {
    Vector bends;
    for (const Strip& strip : strips_) {
      if ((strip.part == 0) != of_channel) continue;
      bends.insert(bends.end(), {strip.low, strip.high});
      if (std::isfinite(strip.conveys_from))
        bends.insert(bends.end(), {strip.conveys_from, strip.conveys_from + storage_ramp * height});
    }
    if (bends.empty()) return {};
    std::ranges::sort(bends);
    std::set<double> levels{top()};
    for (std::size_t i = 0; i < bends.size(); i += 1 + bends.size() / most_candidates)
      levels.insert(min(bends[i], top()));
    for (int k = -12; k < 16; ++k) levels.insert(min(bends[0] + height * std::pow(1.4, k), top()));
    return {levels.begin(), levels.end()};
  }

  /// The channel, and then what conveys of each part of the plains.
  std::vector<Wetted> parts_at(double level) const {
    std::vector<Wetted> parts(parts_);
    for (const Strip& strip : strips_)
      parts[strip.part].add(strip, level,
                            clamp_unit((level - strip.conveys_from) / (storage_ramp * height)));
    if (pieces_ == 1 || !(parts[0].area > 0)) return parts;
    std::vector<Wetted> pieces(pieces_);
    for (const Strip& strip : strips_) {
      if (strip.part == 0) pieces[strip.piece].add(strip, level, 1);
    }
    double divided = 0;
    for (const Wetted& piece : pieces) divided += piece.conveyance();
    parts[0].weighted_perimeter *= std::pow(parts[0].conveyance() / divided, 1.5);
    return parts;
  }

  PlainKnot plains_at(double level) const {
    Wetted all;
    for (const Strip& strip : strips_) all.add(strip, level, strip.part == 0 ? 0 : 1);
    const double step = 1e-3 * height;
    const double live = (live_area(level + step) - live_area(level - step)) / (2 * step);
    return {level, all.width, std::clamp(live, 0.0, all.width),
            sqrt(conveyance_of_plains(parts_at(level)))};
  }

  double bed;
  double bank;    // m: the lower one
  double height;  // m: of the banks above the bed

 private:
  static double conveyance_of_plains(const std::vector<Wetted>& parts) {
    double total = 0;
    for (std::size_t k = 1; k < parts.size(); ++k) total += parts[k].conveyance();
    return total;
  }

  /// What the plains add to the channel's area in Q^2 / A.
  double live_area(double level) const {
    const std::vector<Wetted> parts = parts_at(level);
    double conveyance = 0;
    double momentum = 0;
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const double own = parts[k].conveyance() / (k == 0 ? 1 : roughness_ratio);
      conveyance += own;
      momentum += own > 0 ? square(own) / parts[k].area : 0;
    }
    return conveyance > 0 ? square(conveyance) / momentum - parts[0].area : 0;
  }

  void add(const GroundPoint& from, const GroundPoint& to, Strip strip) {
    strip.low = min(from.elevation, to.elevation);
    strip.high = max(from.elevation, to.elevation);
    strip.width = to.station - from.station;
    strip.length = std::hypot(strip.width, strip.high - strip.low);
    const double middle = 0.5 * (strip.low + strip.high);
    const double relief = 0.5 * least_relief * height;
    if (strip.width > 0 && strip.high - middle < relief &&
        (strip.part > 0 || middle - relief > bed)) {
      strip.low = middle - relief;
      strip.high = middle + relief;
    }
    strips_.push_back(strip);
  }

  /// Cut where a storage area on a plain begins or ends.
  void add_by_storage(const SurveyedSection& section, const GroundPoint& from,
                      const GroundPoint& to, Strip strip) {
    for (const StorageArea& area :
         strip.part > 0 ? std::span{section.storage} : std::span<const StorageArea>{}) {
      for (const double edge : {area.from, area.to}) {
        if (!(edge > from.station && edge < to.station)) continue;
        const GroundPoint cut{edge, std::lerp(from.elevation, to.elevation,
                                              (edge - from.station) / (to.station - from.station))};
        add_by_storage(section, from, cut, strip);
        return add_by_storage(section, cut, to, strip);
      }
      if (from.station >= area.from && to.station <= area.to) strip.conveys_from = area.until_level;
    }
    add(from, to, strip);
  }

  std::vector<Strip> strips_;
  int parts_ = 2;
  int pieces_ = 1;
};

/// Douglas and Peucker's choice. `error(knot, below, above, share)` is how far a knot lies from the
/// line between two others.
template <class Knot, class Error>
std::vector<Knot> simplified(const std::vector<Knot>& knots, const Ground& ground, Error error) {
  if (knots.size() < 2) return knots;
  std::set<std::size_t> kept{0, knots.size() - 1};
  while (kept.size() < most_knots) {
    std::pair<double, std::size_t> worst{1e-5, 0};
    for (std::size_t i = 1; i + 1 < knots.size(); ++i) {
      const auto above = kept.upper_bound(i);
      const Knot& low = knots[*std::prev(above)];
      const Knot& high = knots[*above];
      // Water is seldom far above the banks.
      const double rarity = 1 + square(max(knots[i].level - ground.bank, 0.0) / ground.height);
      worst = std::max(worst, {error(knots[i], low, high,
                                     (knots[i].level - low.level) / (high.level - low.level)) /
                                   rarity,
                               i});
    }
    if (worst.second == 0) break;
    kept.insert(worst.second);
  }
  std::vector<Knot> chosen;
  chosen.reserve(kept.size());
  for (const std::size_t i : kept) chosen.push_back(knots[i]);
  return chosen;
}

template <class Knot>
double off_line(double Knot::*of, const Knot& knot, const Knot& low, const Knot& high,
                double share) {
  return abs(knot.*of - std::lerp(low.*of, high.*of, share));
}

}  // namespace

SectionShape measure_shape(const SurveyedSection& section) {
  const Ground ground{section};
  const Wetted full = ground.parts_at(ground.bed + ground.height)[0];
  std::vector<ChannelKnot> channel;
  Wetted last;
  for (const double level : ground.candidate_levels(true)) {
    const Wetted wet = ground.parts_at(level)[0];
    const double sides =
        sqrt(max(square(wet.perimeter - last.perimeter) - square(wet.width - last.width), 0.0));
    channel.push_back({level, max(wet.width, 1e-6 * full.width),
                       channel.empty() ? 0 : channel.back().sides + sides,
                       wet.perimeter > 0 ? wet.weighted_perimeter / wet.perimeter : 1});
    last = wet;
  }
  std::vector<PlainKnot> plains;
  for (const double level : ground.candidate_levels(false)) {
    plains.push_back(ground.plains_at(level));
    if (plains.size() > 1)
      plains.back().conveyance_root =
          max(plains.back().conveyance_root, plains.rbegin()[1].conveyance_root);
  }
  return {simplified(channel, ground,
                     [&](const ChannelKnot& knot, const auto&... line) {
                       return (off_line(&ChannelKnot::width, knot, line...) +
                               0.2 * off_line(&ChannelKnot::sides, knot, line...)) /
                                  (knot.width + 0.2 * full.width) +
                              off_line(&ChannelKnot::weight, knot, line...) / knot.weight;
                     }),
          simplified(plains, ground, [&](const PlainKnot& knot, const auto&... line) {
            return 0.3 *
                       (off_line(&PlainKnot::width, knot, line...) +
                        off_line(&PlainKnot::live_width, knot, line...)) /
                       (knot.width + full.width) +
                   2 * knot.conveyance_root * off_line(&PlainKnot::conveyance_root, knot, line...) /
                       (square(knot.conveyance_root) + full.conveyance());
          })};
}

}  // namespace thalweg
