// Flow over a crest, free and drowned.
#pragma once

#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

/// The share of the free flow that passes, against the tail's depth over the head. For a broad
/// crest it is Bradley's (1978, Hydraulics of Bridge Waterways), and for an ogee the Bureau of
/// Reclamation's (1987, Design of Small Dams).
template <class T>
T drowned_share(const Overflow& overflow, const T& submergence) {
  using Row = std::array<double, 9>;
  static constexpr Row broad{0.76, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 1};
  static constexpr Row broad_shares{1, 0.98, 0.92, 0.85, 0.8, 0.7, 0.6, 0.45, 0};
  static constexpr Row ogee{0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 1};
  static constexpr Row ogee_shares{1, 0.98, 0.965, 0.94, 0.85, 0.64, 0.45, 0.25, 0};
  return overflow.is_ogee ? looked_up(ogee, ogee_shares, submergence)
                          : looked_up(broad, broad_shares, submergence);
}

/// The coefficient [m^(1/2)/s] under this head, with the tail this high over the crest [m].
template <class T>
T overflow_coefficient(const Overflow& overflow, const T& head, const T& tail, Regime& regime) {
  // An ogee passes more as the head sucks its nappe down; from the same source.
  static constexpr std::array heads{0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6};
  static constexpr std::array factors{0.78, 0.85, 0.9, 0.94, 0.97, 1.0, 1.025, 1.05, 1.07};
  const T share = drowned_share(overflow, tail / head);
  regime.add(share < 1.0 ? Regime::drowned_weir : Regime::weir);
  return overflow.coefficient * share *
         (overflow.design_head > 0 ? looked_up(heads, factors, head / overflow.design_head)
                                   : T{1.0});
}

/// In m^3/s. The power 1.5 of the head is integrated along the crest.
template <class T>
T over_crest(const Structure& weir, const T& energy, const T& tail, Regime& regime) {
  constexpr double level_crest = 1e-5;  // m: of a difference that rounding would spoil
  T total{0.0};
  double lowest = HUGE_VAL;
  const auto raised = [&](double crest, double exponent) {
    return energy > crest ? power(energy - crest, exponent) : T{0.0};
  };
  for (std::size_t k = 1; k < weir.crest.size(); ++k) {
    const auto [low, high] = std::minmax(weir.crest[k - 1].elevation, weir.crest[k].elevation);
    const double width = weir.crest[k].station - weir.crest[k - 1].station;
    if (!(energy > low && width > 0)) continue;
    lowest = min(lowest, low);
    total = total + width * (high - low < level_crest
                                 ? raised(low, 1.5)
                                 : (raised(low, 2.5) - raised(high, 2.5)) * (0.4 / (high - low)));
  }
  if (!(total > 0.0)) return T{0.0};
  return total * overflow_coefficient(weir.overflow, energy - lowest, tail - lowest, regime);
}

}  // namespace thalweg
