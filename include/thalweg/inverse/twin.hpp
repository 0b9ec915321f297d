// Synthetic observations of a known truth.
#pragma once

#include "thalweg/inverse/problem.hpp"

namespace thalweg {

/// Observes the twin's truth for an inversion on `model`, and adds the noise. If the step is not
/// fixed, it may raise the model's step count, so that truth and inversion can share their steps.
Observations observe_twin(const Twin& twin, Model& model, std::optional<double> cfl);

}  // namespace thalweg
