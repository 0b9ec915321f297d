#include "thalweg/infer/footprint.hpp"

#include "thalweg/infer/objective.hpp"

namespace thalweg {

double memory_needed(const Problem& problem) {
  constexpr double libraries = 60e6;
  const Model& model = problem.model;
  const auto count = [](const auto& values, double otherwise = 0) {
    return values.empty() ? otherwise : static_cast<double>(values.size());
  };
  const double cells = model.grid.cells;
  double doubles = 40 * cells + 30 * count(problem.output.times) * count(problem.output.gauges);
  if (model.shapes) doubles += 60 * cells * count(model.shapes->front().channel) + 400 * cells;
  if (!problem.twin && !problem.observations) return libraries + 8 * doubles;

  const int steps = model.time.steps > 0 ? model.time.steps : steps_for_start(model, problem.cfl);
  const double rows = problem.twin
                          ? count(problem.twin->kinds) * count(problem.twin->gauges, cells) *
                                count(problem.twin->times, steps)
                          : count(problem.observations->kind);
  const double unknowns = count_unknowns(problem);
  const double columns =
      unknowns > 1500 && !problem.is_exact_twin() ? 2.0 * usual_splines : unknowns;
  const bool forms = problem.optimizer == Optimizer::gauss_newton &&
                     forms_jacobian(problem, unknowns, rows, steps);
  doubles += 20 * rows +
             (forms ? 4 * columns * (cells + unknowns) + min(rows * columns, problem.memory / 32)
                    : 300 * unknowns);
  if (problem.output.histories) doubles += 16 * cells * steps;
  const StateLayout layout{model.grid.cells};
  // A formed Jacobian keeps the states of implicit steps alone: two each, and far fewer steps.
  const double states = forms
                            ? min(0.25 * problem.memory, StoragePlan{steps / 15, {1}}.bytes(layout))
                            : StoragePlan::within(problem.memory, layout, steps).bytes(layout);
  return libraries + 8 * doubles + states;
}

}  // namespace thalweg
