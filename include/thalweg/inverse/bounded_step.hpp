// The step that minimises a quadratic model within a box, by PETSc's Krylov solvers.
#pragma once

#include "thalweg/inverse/objective.hpp"

namespace thalweg {

/// gradient . step + step . (data's Hessian + diagonal) step / 2.
struct Quadratic {
  const Linearisation& data;
  Vector gradient;
  Vector diagonal;

  Vector product(View step) const { return plus(data.times(step), 1, times(diagonal, step)); }
};

/// The box holds zero. Options for the solver take the prefix gn_.
Vector bounded_step(const Quadratic& quadratic, const Box& box);

}  // namespace thalweg
