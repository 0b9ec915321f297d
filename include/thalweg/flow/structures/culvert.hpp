// Flow through a culvert: the higher of the energies that its inlet and its outlet need (FHWA's
// HDS 5, 2012).
#pragma once

#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

/// One barrel, with water that runs from floors[0] to floors[1].
template <class T>
class BarrelFlow {
 public:
  BarrelFlow(const Culvert& culvert, bool is_reversed, const T& discharge)
      : culvert_{culvert},
        barrel_{culvert.barrel},
        entry_{culvert.floors[is_reversed ? 1 : 0]},
        exit_{culvert.floors[is_reversed ? 0 : 1]},
        discharge_{discharge},
        critical_{
            rise_from(T{1e-9 * barrel_.height()}, 0.5 * barrel_.height(), [&](const T& depth) {
              const auto water = barrel_.at(depth);
              return (water.area -
                      square(inverse_cbrt(sqrt(gravity / (water.width + 1e-12)) / discharge))) /
                     barrel_.full_area();
            })} {}

  /// The energy level [m] at which the inlet lets this much in.
  T by_inlet() const {
    constexpr double to_feet = 1.811;    // as the constants are for those
    constexpr double unsubmerged = 3.5;  // intensities, between which the two formulas are blended
    constexpr double submerged = 4;
    const InletConstants& inlet = culvert_.inlet;
    const double rise = barrel_.height();
    const double tilt = inlet.slope_factor * (entry_ - exit_) / culvert_.length;
    const T intensity = discharge_ * (to_feet / (barrel_.full_area() * sqrt(rise)));
    T open = inlet.k * power(intensity, inlet.m);
    // The slope's part fades in a trickle, which needs no energy.
    if (inlet.form == 1)
      open = open + (critical_ + head(critical_)) / rise + tilt * min(intensity, T{1.0});
    const T full = inlet.c * square(intensity) + (inlet.y + tilt);
    return entry_ +
           rise * (open + smoothstep((intensity - unsubmerged) / (submerged - unsubmerged)) *
                              (full - open));
  }

  /// The same for the barrel and the outlet, by a backwater curve that may run under pressure.
  T by_outlet(const Side<T>& tail) const {
    constexpr int steps = 8;  // which are short at the outlet, where the surface bends most
    const double rise = barrel_.height();
    T depth = rise_from(critical_, rise, [&](const T& at) {
      return exit_ + at + head(at) - tail.energy() -
             culvert_.exit_loss * max(head(at) - tail.head, T{0.0});
    });
    for (int k = 0; k < steps; ++k) {
      const double share = (2.0 * k + 1) / (steps * steps);
      const double half = 0.5 * share * culvert_.length;
      const T needed =
          depth + head(depth) + half * friction_slope(depth) - share * (entry_ - exit_);
      depth = rise_from(critical_, rise, [&](const T& at) {
        return at + head(at) - half * friction_slope(at) - needed;
      });
    }
    return entry_ + depth + (1 + culvert_.entrance_loss) * head(depth);
  }

 private:
  T head(const T& depth) const {
    return square(discharge_ / barrel_.at(depth).area) * (0.5 / gravity);
  }
  T friction_slope(const T& depth) const {
    const auto water = barrel_.at(depth);
    return square(culvert_.manning * discharge_ / water.area *
                  square(inverse_cbrt(water.area / water.perimeter)));
  }

  const Culvert& culvert_;
  const Barrel& barrel_;
  double entry_;  // m
  double exit_;
  T discharge_;  // m^3/s
  T critical_;   // m
};

/// In m^3/s, of the whole group.
template <class T>
T through_culvert(const Culvert& culvert, bool is_reversed, const T& energy, const Side<T>& tail,
                  Regime& regime) {
  const double head = value_of(energy) - std::ranges::max(culvert.floors);
  if (!(head > 0)) return T{0.0};
  const double usual =
      0.5 * culvert.barrel.at(min(head, culvert.barrel.height())).area * sqrt(2 * gravity * head);
  bool is_by_inlet = false;
  const double trickle = 1e-6;  // of the usual discharge
  const T share = rise_from(T{trickle}, 1, [&](const T& at) {
    const BarrelFlow<T> flow{culvert, is_reversed, usual * at};
    const T inlet = flow.by_inlet();
    const T outlet = flow.by_outlet(tail);
    is_by_inlet = inlet > outlet;
    return max(inlet, outlet) - energy;
  });
  if (!(share > trickle)) return T{0.0};
  regime.add(is_by_inlet ? Regime::inlet_control : Regime::outlet_control);
  return culvert.count * usual * share;
}

}  // namespace thalweg
