// Where to measure next. To first order, the band that a measurement leaves does not depend on the
// value that it finds, so no candidate needs an inversion.
#pragma once

#include "thalweg/plan/candidates.hpp"

namespace thalweg {

struct Plan {
  /// With what is left after it and those before it; NaN for what is no unknown.
  struct Step {
    std::string kind;
    double x, t;
    double bed_sd_mean, manning_sd;
    std::string reach = {};
    double level_sd =
        NAN;  // m: what the river leaves open of a target's highest levels, on average
  };
  std::vector<Step> steps;
  Step before;
  Vector x, bed, bed_sd, bed_sd_planned;  // by cell
  std::vector<std::string> reach;         // likewise; empty unless it is a network
};

/// From a fit of the problem that has a state; or without one, from the first guess and no data.
Plan make_plan(const Problem& problem, const Result* fit, PlanRequest request);

}  // namespace thalweg
