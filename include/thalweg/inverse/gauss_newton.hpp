// Damped Gauss-Newton (Levenberg-Marquardt) within bounds.
#pragma once

#include "thalweg/inverse/objective.hpp"

namespace thalweg {

/// Leaves the last iterate in the session's model.
Stop minimise_gauss_newton(Session& session, Objective& objective);

}  // namespace thalweg
