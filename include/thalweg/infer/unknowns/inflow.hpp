// A node's discharge, as an unknown for each knot.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

/// The derivative of a hydrograph by a power to which it is raised, while it keeps its mean.
inline Vector flashier(const Vector& discharges) {
  Vector change;
  for (const double discharge : discharges)
    change.push_back(discharge > 0 ? discharge * std::log(discharge) : 0);
  return plus(change, -sum(change) / sum(discharges), discharges);
}

inline std::vector<Unknown> describe_inflow(const Problem& problem, Depths /*depths*/) {
  const Model& model = problem.model;
  const Curve& series = model.nodes[problem.unknowns.inflow_node].discharge;
  const Vector& guess = series.values;
  PriorField prior =
      prior_in_time("inflow", model, series, problem.prior.inflow, 0.3 * max_abs(guess));
  // A guess is often too flashy or too damped, which another depth mimics. Unless that is allowed
  // for, the prior takes the guess's range for a measurement of the depth.
  if (!problem.prior.inflow.sd && std::ranges::min(guess) >= 0 &&
      max_abs(flashier(guess)) > 1e-3 * max_abs(guess)) {
    prior.shift_shares = flashier(guess);
    prior.shift_sd = prior.free_shift = 0.2;
    prior.may_lose_shift = false;
  }
  return {{.parameter = {Input{Input::discharge, problem.unknowns.inflow_node}},
           .prior = prior,
           .output = &Result::inflow,
           .scale = max_abs(guess)}};
}

inline constexpr UnknownKind unknown_inflow{"inflow", describe_inflow};

}  // namespace thalweg
