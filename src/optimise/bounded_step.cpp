#include "thalweg/optimise/bounded_step.hpp"

#include <petscksp.h>

#include "thalweg/core/block_cholesky.hpp"
#include "thalweg/optimise/petsc_operator.hpp"

namespace thalweg {
namespace {

using Mask = std::vector<bool>;

Vector masked(Vector values, const Mask& free) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = free[i] ? values[i] : 0;
  return values;
}

/// Held unknowns get rows and columns of the identity.
Vector solve_formed(const Quadratic& quadratic, const Mask& free, const Vector& right_side) {
  Matrix system = *quadratic.data.formed;
  const int size = system.rows;
  if (quadratic.penalty != nullptr) quadratic.penalty->add_precision(system);
  for (int i = 0; i < size; ++i) system[i][i] += quadratic.diagonal[i];
  for (int i = 0; i < size; ++i) {
    for (int j = 0; !free[i] && j < size; ++j) system[i][j] = system[j][i] = i == j ? 1 : 0;
  }
  // If it is singular to rounding, it needs more damping.
  if (!factor_cholesky(system)) return Vector(size, NAN);
  Matrix step{1, size};
  step.values = right_side;
  solve_rows_twice(system, step);
  return std::move(step.values);
}

/// Held unknowns get a stiffness beside which all else vanishes.
Vector solve_local(const Quadratic& quadratic, const Mask& free, const Vector& right_side) {
  constexpr double stiffness = 1e100;
  const Linearisation& data = quadratic.data;
  BlockMatrix rest = quadratic.penalty->precision_in(data.local->parts());
  for (int i = 0; i < std::ssize(free); ++i)
    rest.add(i, i, free[i] ? quadratic.diagonal[i] : stiffness);
  const BlockCholesky factor{*data.local, rest};
  if (!factor.is_definite()) return Vector(free.size(), NAN);
  Vector step = factor.solve(right_side);
  if (!data.last_row.empty()) {  // By Sherman and Morrison's formula.
    const Vector along = factor.solve(data.last_row);
    add_scaled(step, -dot(data.last_row, step) / (1 + dot(data.last_row, along)), along);
  }
  return masked(step, free);
}

Vector solve_matrix_free(const Quadratic& quadratic, const Mask& free, const Vector& right_side) {
  const int size = static_cast<int>(free.size());
  PetscOperator system{size, [&](View step) { return masked(quadratic.product(step), free); }};
  PetscOperator inverse{size, [&](View residual) {
                          Vector result(residual.begin(), residual.end());
                          if (quadratic.penalty != nullptr)
                            return masked(quadratic.penalty->covariance_times(result), free);
                          for (int i = 0; i < size; ++i) result[i] /= quadratic.diagonal[i];
                          return masked(result, free);
                        }};
  return guarded({&system, &inverse}, [&] {
    Owned<KSP, KSPDestroy> solver;
    petsc_check(KSPCreate(PETSC_COMM_SELF, solver.out()));
    petsc_check(KSPSetOperators(solver.get(), system.matrix(), inverse.matrix()));
    petsc_check(KSPSetType(solver.get(), KSPCG));
    petsc_check(KSPSetTolerances(solver.get(), 1e-3, 0, PETSC_DEFAULT, 300));
    PC preconditioner = nullptr;
    petsc_check(KSPGetPC(solver.get(), &preconditioner));
    petsc_check(PCSetType(preconditioner, PCMAT));
    petsc_check(KSPSetOptionsPrefix(solver.get(), "gn_"));
    petsc_check(KSPSetFromOptions(solver.get()));
    Vector side = right_side;
    Vector step(size);
    petsc_check(KSPSolve(solver.get(), wrap_vector(side).get(), wrap_vector(step).get()));
    return step;
  });
}

}  // namespace

// A primal-dual active set: hold what leaves the box, and free what pulls back into it.
Vector bounded_step(const Quadratic& quadratic, const Box& box) {
  const auto solve = quadratic.data.formed  ? solve_formed
                     : quadratic.data.local ? solve_local
                                            : solve_matrix_free;
  const std::size_t size = quadratic.gradient.size();
  Vector step(size);
  Vector slope = quadratic.gradient;
  Mask free(size);
  for (int round = 0; round < (solve == solve_matrix_free ? 3 : 12); ++round) {
    const Mask before = free;
    for (std::size_t i = 0; i < size; ++i) {
      const bool at_lower = step[i] <= box.lower[i];
      const bool at_upper = step[i] >= box.upper[i];
      free[i] = before[i] ? !at_lower && !at_upper
                          : !(at_lower && slope[i] > 0) && !(at_upper && slope[i] < 0);
    }
    if (round > 0 && free == before) break;
    const Vector right_side = masked(scaled(slope, -1), free);
    Vector trial = plus(step, 1, solve(quadratic, free, right_side));
    step = box.clamp(trial);
    if (!std::isfinite(sum(trial))) return trial;
    if (step == trial && std::ranges::count(free, false) == 0) break;
    slope = plus(quadratic.gradient, 1, quadratic.product(step));
  }
  return step;
}

}  // namespace thalweg
