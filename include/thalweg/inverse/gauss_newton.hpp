// Damped Gauss-Newton (Levenberg-Marquardt) within bounds.
#pragma once

#include "thalweg/inverse/optimum.hpp"

namespace thalweg {

/// Leaves the last iterate in the session's model.
Optimum minimise_gauss_newton(Session& session, Objective& objective);

}  // namespace thalweg
