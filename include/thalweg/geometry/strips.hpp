// A section as straight strips of ground, and the water over them at any level.
#pragma once

#include <array>

#include "thalweg/core/number.hpp"
#include "thalweg/geometry/survey.hpp"

namespace thalweg {

/// The zones of a section.
inline constexpr int left_plain = 0;
inline constexpr int between_banks = 1;
inline constexpr int right_plain = 2;

/// A straight piece of what bounds the water. One that faces down has a negative width.
struct Strip {
  double low, high;                 // m: it wets between these levels
  double width;                     // m
  double length;                    // m, along the ground
  double weight;                    // (n / its zone's n)^(3/2)
  int zone;                         // left plain, channel or right plain
  int part;                         // whose strips flow together, with one hydraulic radius
  double wets_from = -HUGE_VAL;     // m: the crest of a levee before it
  double conveys_from = -HUGE_VAL;  // m: the top of an ineffective area
  bool stores = true;
  bool is_pier = false;
  int manning_by_level = -1;  // its place among the section's
};

template <class T>
struct Wetted {
  T width{0.0};               // m
  T area{0.0};                // m^2
  T perimeter{0.0};           // m
  T weighted_perimeter{0.0};  // by the strips' weights
};

template <class T>
struct Wetting {
  /// By zone: all water, and the part of it that flows.
  std::array<Wetted<T>, 3> all, live;
  std::array<T, 3> conveyance{T{0.0}, T{0.0}, T{0.0}};  // times the zone's n
  std::array<T, 3> momentum = conveyance;               // the sum of its parts' squares over area
  T moment{0.0};                                        // m^3: of the live area, about the surface
  T pier_area{0.0};                                     // m^2
};

/// Between two of these ascending stations, the ground and all that covers it are straight.
Vector cutting_stations(const SurveyedSection& section);
/// The top of the ground and of its covers: what water must pass over.
std::vector<GroundPoint> upper_outline(const SurveyedSection& section);

class Strips {
 public:
  /// An ineffective area, or ground behind a levee, joins in over `ramp`, as a share of the banks'
  /// height. A flow that changes needs the first, so that it has no jump; a steady one is all but
  /// free of the second.
  static constexpr double gentle_ramp = 0.1;
  static constexpr double sharp_ramp = 0.005;

  Strips(const SurveyedSection& section, double ramp);

  template <class T>
  Wetting<T> at(const T& level) const;
  /// The levels at which the channel's ground bends, or that of the plains.
  Vector bends(bool of_channel) const;
  double top() const { return bank + 1000 * height; }

  double bed;     // m: the lowest of the channel that is open
  double bank;    // m: the lower one
  double height;  // m: of the banks above the bed
  /// What lies under a deck: its area [m^2] less the piers', its mean floor and its highest soffit.
  struct Opening {
    double area = 0, floor = 0, soffit = -HUGE_VAL;
  } opening;

 private:
  class Cutter;

  template <class T>
  T weight_of(const Strip& strip, const T& level) const;

  std::vector<Strip> strips_;  // by part
  std::vector<ManningByLevel> manning_by_level_;
  double ramp_;  // m
};

template <class T>
T Strips::weight_of(const Strip& strip, const T& level) const {
  if (strip.manning_by_level < 0) return T{strip.weight};
  const ManningByLevel& own = manning_by_level_[strip.manning_by_level];
  T factor{own.factors[0]};
  for (std::size_t k = 1; k < own.levels.size(); ++k)
    factor =
        factor + (own.factors[k] - own.factors[k - 1]) *
                     clamp_unit((level - own.levels[k - 1]) / (own.levels[k] - own.levels[k - 1]));
  return strip.weight * factor * sqrt(factor);
}

template <class T>
Wetting<T> Strips::at(const T& level) const {
  Wetting<T> found;
  const auto add = [](Wetted<T>& sum, const Wetted<T>& more, const auto& share) {
    for (T Wetted<T>::*of : {&Wetted<T>::width, &Wetted<T>::area, &Wetted<T>::perimeter,
                             &Wetted<T>::weighted_perimeter})
      sum.*of = sum.*of + share * (more.*of);
  };
  for (auto strip = strips_.begin(); strip != strips_.end();) {
    const Strip& first = *strip;
    Wetted<T> part;
    for (; strip != strips_.end() && strip->part == first.part; ++strip) {
      if (level < strip->low || level < strip->wets_from) continue;
      const T deep = level - strip->low;
      const bool is_partly_wet = level < strip->high;
      const T shallow = is_partly_wet ? T{0.0} : level - strip->high;
      T wet = is_partly_wet ? deep / (strip->high - strip->low) : T{1.0};
      if (level < strip->wets_from + ramp_) wet = wet * (level - strip->wets_from) / ramp_;
      const T width = wet * strip->width;
      const T length = wet * strip->length;
      const Wetted<T> own{width, 0.5 * width * (deep + shallow), length,
                          length * weight_of(*strip, level)};
      if (strip->stores) add(found.all[first.zone], own, 1.0);
      if (strip->is_pier) found.pier_area = found.pier_area - own.area;
      if (!(level > strip->conveys_from)) continue;
      const T share =
          level < strip->conveys_from + ramp_ ? (level - strip->conveys_from) / ramp_ : T{1.0};
      add(part, own, share);
      found.moment =
          found.moment + share * width * (deep * (deep + shallow) + square(shallow)) * (1.0 / 6);
    }
    add(found.live[first.zone], part, 1.0);
    if (!(part.area > 0.0 && part.weighted_perimeter > 0.0)) continue;
    const T per_area = square(inverse_cbrt(part.weighted_perimeter / part.area));  // R^(2/3)
    found.conveyance[first.zone] = found.conveyance[first.zone] + part.area * per_area;
    found.momentum[first.zone] = found.momentum[first.zone] + part.area * square(per_area);
  }
  return found;
}

}  // namespace thalweg
