// Whether a fit can be trusted, and if not, which mistake is to blame.
#pragma once

#include "thalweg/infer/runs.hpp"

namespace thalweg {

struct Verdict {
  std::string doubt;      // empty if there is none
  bool is_cause = false;  // that explains the fit's other warnings
};

/// After a poor fit to measured data, it fits again without each likely mistake in turn.
/// Mistakes are sought in the rigid fit, since the latent terms of the whole one would hide them.
Verdict judge(OuterLoop& rigid, OuterLoop& whole, const Experiment& experiment, Runs& runs,
              const Result& result);

}  // namespace thalweg
