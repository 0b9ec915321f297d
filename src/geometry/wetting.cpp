#include "thalweg/geometry/wetting.hpp"

#include <set>

#include "thalweg/geometry/strips.hpp"

namespace thalweg {
namespace {

constexpr std::size_t most_knots = 24;
constexpr std::size_t most_candidates = 400;
/// Of the plains' n to the channel's, for the live area alone. That moves levels by a centimetre or
/// so, and must not hang on an n that may be a guess.
constexpr double roughness_ratio = 2;
/// As a share of the banks' height: the spacing of the levels over a berm.
constexpr double berm_step = 0.02;
/// Of a channel that is all but closed.
constexpr double largest_weight = 1e6;

/// Where the ground bends, and some more for the curve of the conveyance.
Vector candidate_levels(const Strips& ground, bool of_channel, double lowest) {
  const Vector bends = ground.bends(of_channel);
  if (bends.empty()) return {};
  const double top = ground.top();
  std::set<double> levels{top, min(bends[0], lowest)};
  for (std::size_t i = 0; i < bends.size(); i += 1 + bends.size() / most_candidates)
    levels.insert(min(bends[i], top));
  for (int k = -12; k < 16; ++k)
    levels.insert(min(bends[0] + ground.height * std::pow(1.4, k), top));
  return {levels.begin(), levels.end()};
}

/// What the plains add to the channel's area in Q^2 / A.
double live_area(const Strips& ground, double level) {
  const Wetting<double> wet = ground.at(level);
  const double channel = wet.conveyance[between_banks];
  const double area = wet.live[between_banks].area;
  const double conveyance =
      channel + (wet.conveyance[left_plain] + wet.conveyance[right_plain]) / roughness_ratio;
  const double momentum =
      (channel > 0 ? square(channel) / area : 0) +
      (wet.momentum[left_plain] + wet.momentum[right_plain]) / square(roughness_ratio);
  return conveyance > 0 ? square(conveyance) / momentum - area : 0;
}

/// Times their n. Friction acts over the mean length that the discharge runs, so short plains
/// convey as better ones would over the channel's length.
double conveyance_of_plains(const SurveyedSection& section, const Wetting<double>& wet) {
  const double left = wet.conveyance[left_plain];
  const double right = wet.conveyance[right_plain];
  const double ratio = section.floodplain_manning() / section.channel_manning();
  const double channel =
      wet.conveyance[between_banks] * (ratio > 0 && ratio < HUGE_VAL ? ratio : 1);
  const double all = channel + left + right;
  const double length =
      channel + left * section.plain_lengths[0] + right * section.plain_lengths[1];
  return length > 0 && length != all ? max(all * sqrt(all / length) - channel, 0.0) : left + right;
}

PlainKnot plains_at(const SurveyedSection& section, const Strips& ground, double level) {
  const Wetting<double> wet = ground.at(level);
  const double width = wet.all[left_plain].width + wet.all[right_plain].width;
  const double step = 1e-3 * ground.height;
  const double live =
      (live_area(ground, level + step) - live_area(ground, level - step)) / (2 * step);
  return {level, width, min(max(live, 0.0), width), sqrt(conveyance_of_plains(section, wet))};
}

/// Each weight makes the whole area convey what the channel does. That would fall where a berm
/// wets, so there the perimeter grows no faster than the square of the area, until it has caught
/// up.
std::vector<ChannelKnot> channel_knots(const Strips& ground, double bed, double least_width) {
  std::vector<ChannelKnot> knots;
  Wetted<double> last;
  double last_weighted = 0;
  const Vector levels = candidate_levels(ground, true, bed);
  double level = levels[0];
  for (auto next = levels.begin() + 1;;) {
    const Wetting<double> found = ground.at(level);
    const Wetted<double>& wet = found.all[between_banks];
    const double conveyance = found.conveyance[between_banks];
    const double weighted = wet.area > 0 ? min(wet.area * std::pow(wet.area / conveyance, 1.5),
                                               largest_weight * wet.perimeter)
                                         : wet.weighted_perimeter;
    last_weighted =
        last.area > 0 ? min(weighted, last_weighted * square(wet.area / last.area)) : weighted;
    const double sides =
        sqrt(max(square(wet.perimeter - last.perimeter) - square(wet.width - last.width), 0.0));
    knots.push_back({level, max(wet.width, least_width),
                     knots.empty() ? 0 : knots.back().sides + sides,
                     wet.perimeter > 0 ? last_weighted / wet.perimeter : 1});
    if (knots.size() == 2 && wet.weighted_perimeter > 0)
      knots[0].weight *= weighted / wet.weighted_perimeter;
    last = wet;
    if (next == levels.end()) return knots;
    level += berm_step * ground.height;
    if (last_weighted == weighted || level > *next - 0.5 * berm_step * ground.height)
      level = *next++;
  }
}

/// Douglas and Peucker's choice. `error(knot, below, above, share)` is how far a knot lies from the
/// line between two others.
template <class Knot, class Error>
std::vector<Knot> simplified(const std::vector<Knot>& knots, const Strips& ground, Error error) {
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
  const Strips ground{section, Strips::gentle_ramp};
  const Wetting<double> bankfull = ground.at(ground.bed + ground.height);
  const Wetted<double>& full = bankfull.all[between_banks];
  const std::vector<ChannelKnot> channel =
      channel_knots(ground, section.lowest(), max(1e-6 * full.width, 1e-12));
  std::vector<PlainKnot> plains;
  for (const double level : candidate_levels(ground, false, HUGE_VAL)) {
    plains.push_back(plains_at(section, ground, level));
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
                       (square(knot.conveyance_root) + bankfull.conveyance[between_banks]);
          })};
}

}  // namespace thalweg
