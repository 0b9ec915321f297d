// The mean velocity over the observed one, as an unknown. The flow does not depend on it.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

inline std::vector<Unknown> describe_surface_factor(const Problem& problem, Depths /*depths*/) {
  const Parameter factor{
      .own_values =
          [](Inputs& in) {
            return std::span<double>{&in.surface_factor, 1};
          },
      .direct_slope = [](Kind kind, double value) { return kind == Kind::velocity ? -value : 0; },
      .is_logarithm = true};
  return {{factor, prior_of("surface_factor", 1, 1, problem.prior.surface_factor, 0.1, 1)}};
}

inline constexpr UnknownKind unknown_surface_factor{"surface_factor", describe_surface_factor,
                                                    "mean velocity over observed velocity"};

}  // namespace thalweg
