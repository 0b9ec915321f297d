// The step that minimises a quadratic model within a box, by PETSc's Krylov solvers.
#pragma once

#include "thalweg/optimise/objective.hpp"

namespace thalweg {

/// gradient . step + step . (data's Hessian + penalty's + diagonal) step / 2.
struct Quadratic {
  const Linearisation& data;
  const Penalty* penalty;  // or null
  Vector gradient;
  Vector diagonal;

  Vector undamped_product(View step) const {
    return penalty != nullptr ? plus(data.times(step), 1, penalty->precision_times(step))
                              : data.times(step);
  }
  Vector product(View step) const { return plus(undamped_product(step), 1, times(diagonal, step)); }
};

/// The box holds zero. Options for the solver take the prefix gn_.
Vector bounded_step(const Quadratic& quadratic, const Box& box);

}  // namespace thalweg
