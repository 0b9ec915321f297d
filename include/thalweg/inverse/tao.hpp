// Minimisation by TAO: bounded quasi-Newton, unless PETSc's options choose another solver.
#pragma once

#include "thalweg/inverse/objective.hpp"

namespace thalweg {

/// Leaves the best iterate in the session's model.
Stop minimise_tao(Session& session, Objective& objective);

}  // namespace thalweg
