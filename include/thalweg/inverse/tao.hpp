// Minimisation by TAO: bounded quasi-Newton, unless PETSc's options choose another solver.
#pragma once

#include "thalweg/inverse/optimum.hpp"

namespace thalweg {

/// Leaves the best iterate in the session's model.
Optimum minimise_tao(Session& session, Objective& objective);

}  // namespace thalweg
