// The counts of copies are those of the code that holds them, rounded up. test_memory.py holds the
// sum against real runs.
#include "thalweg/invert/footprint.hpp"

#include <set>

#include "thalweg/infer/latent_terms.hpp"
#include "thalweg/infer/objective.hpp"
#include "thalweg/infer/quantities.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

double size_of(const auto& values, double otherwise = 0) {
  return values.empty() ? otherwise : static_cast<double>(values.size());
}

/// In doubles: a model, with the work arrays and matrices of its solver, and so many tables a cell.
double size_of_solver(const Model& model, double tables = 1) {
  double doubles = 300.0 * model.mesh.cells;
  for (std::size_t i = 0; model.shapes && i < model.shapes->size(); ++i)
    doubles +=
        30 * tables * (size_of((*model.shapes)[i].channel) + size_of((*model.shapes)[i].plains));
  return doubles;
}

/// Explicit steps follow the fastest wave of the run, which a flood or a trial bed makes this much
/// faster than that of the start. Implicit ones may be chosen anew, or mended, to as many more.
constexpr double room_for_steps = 1.5;

/// Implicit ones are tried, which is quick beside a fit, unless explicit ones would be few.
TimeGrid likely_steps(const Problem& problem) {
  constexpr double few_cell_steps = 1e6;
  const Model& model = problem.model;
  const StepWishes wishes{problem.cfl,
                          problem.twin ? problem.twin->times : problem.observations->instants()};
  if (model.time.steps > 0 || model.scheme.stepping == Stepping::steady || model.rules)
    return choose_steps(model, wishes);
  TimeGrid time = model.time;
  double steps = steps_for_start(model, problem.cfl);
  if (steps * model.mesh.cells > few_cell_steps) {
    Stepper stepper{model};
    if (const auto found = try_implicit_steps(stepper, Start{stepper.channel()}, wishes,
                                              [](double, const double*) {}))
      steps = (time = *found).steps;
  }
  if (problem.twin && time.is_explicit()) {
    const Model& truth = problem.twin->truth;
    steps =
        max(steps, 1.0 * steps_for_start(truth, problem.cfl) * model.mesh.cells / truth.mesh.cells);
  }
  time.steps = static_cast<int>(min(room_for_steps * steps, max_steps));
  return time;
}

double count_places(const Observations& data) {
  const Vector distances = data.distances();
  return size_of(std::set(distances.begin(), distances.end()));
}

/// Splines are doubled while the data resolves most of them, which needs as many gauges.
double most_columns(const Problem& problem, double unknowns) {
  const double cells = problem.model.mesh.cells;
  const double gauges =
      problem.twin ? size_of(problem.twin->gauges, cells) : count_places(*problem.observations);
  double splines = fine_splines(problem);
  while (splines < gauges) splines *= 2;
  return unknowns - (cells < 1.25 * splines ? 0 : std::floor(unknowns / cells) * (cells - splines));
}

/// Of a Jacobian in colours; 0 if it has none. Only steps that are few are worth trying.
double count_coloured_columns(const Problem& problem, const TimeGrid& time) {
  if (problem.model.mesh.cells < Stretches::fewest_cells ||
      (time.is_explicit() && !time.is_instant()))
    return 0;
  const Experiment experiment{problem};
  if (!experiment.stretches) return 0;
  const UnknownSpace whole{problem, latent_terms(problem)};
  return Basis{whole.columns, usual_splines, experiment.stretches.get()}.count();
}

}  // namespace

double memory_needed(const Problem& problem) {
  const Model& model = problem.model;
  const OutputRequest& output = problem.output;
  const double cells = model.mesh.cells;
  // Results are copied on their way to the checkpoint and to the files.
  double doubles = 50 * size_of(output.times) * size_of(output.gauges) + size_of_solver(model);
  if (!problem.twin && !problem.observations) return 8 * doubles;

  const TimeGrid time = likely_steps(problem);
  const double steps = time.steps;
  const double rows = problem.twin
                          ? size_of(problem.twin->kinds) * size_of(problem.twin->gauges, cells) *
                                size_of(problem.twin->times, max(steps, 1.0))
                          : size_of(problem.observations->kind);
  double unknowns = count_unknowns(problem);
  for (const Latent& term : latent_terms(problem)) unknowns += term.knots.count();
  doubles += (output.details ? 40 : 10) * rows + (output.histories ? 24 * cells * steps : 0);
  // Each place on a ridge has its draws and a saved copy, and the results copy them too.
  doubles += 42 * stored_draws(problem) * (unknowns + cells);
  if (output.details) doubles += 4 * cells * min(problem.max_iterations, 2000);
  if (problem.twin) doubles += size_of_solver(problem.twin->truth);
  const auto doubts = [&](Bias::Of of) {
    return std::ranges::count(problem.biases, of, &Bias::of) > 0;
  };
  // The width and the form each have a table of their own, once either is in doubt.
  const double tables = doubts(Bias::Of::width) || doubts(Bias::Of::shape) ? 3 : 1;
  if (problem.finer) doubles += size_of_solver(*problem.finer, tables);

  // The best fit, its rival and the whole fit stay while a further start, or a suspect, is fitted.
  const double fits = problem.optimizer == Optimizer::descent
                          ? 1
                          : (problem.most_starts > 1 ? 3 : 2) + (problem.model_error ? 1 : 0);
  const double states = steps * static_cast<double>(StateLayout{model.mesh.cells}.size());
  const double stored_states = min((time.is_explicit() ? 1 : 2) * states, problem.memory / 8);
  double of_a_fit = size_of_solver(model, tables) + 16 * rows + 100 * unknowns;
  if (const double colours = count_coloured_columns(problem, time); colours > 0)
    return 8 * (doubles + fits * (of_a_fit + stored_states + colours * (rows + 2 * unknowns)) +
                10 * colours * cells);

  // The steps that are really taken decide whether the Jacobian is formed.
  const auto forms = [&](double share) {
    const bool is_every_step = problem.twin && problem.twin->times.empty();
    return problem.optimizer != Optimizer::descent &&
           forms_jacobian(problem, unknowns, is_every_step ? share * rows : rows,
                          share * steps * (time.is_explicit() ? 1 : implicit_cost));
  };
  const double columns = most_columns(problem, unknowns);
  const bool may_form = forms(1) || forms(1 / room_for_steps);
  const bool keeps_states = problem.optimizer != Optimizer::gauss_newton || output.histories ||
                            !forms(1) || !forms(1 / room_for_steps);
  const bool is_dense = may_form && (unknowns <= 1500 || columns == unknowns);
  const double rank = is_dense ? min(columns, rows) : min(unknowns, 400.0);
  if (may_form)
    of_a_fit += min(rows * columns, problem.memory / 32) + columns * (columns + unknowns) +
                (is_dense ? square(unknowns) : 0);
  const bool is_too_large = rows * columns > problem.memory / 32;  // Its transpose needs states.
  if (keeps_states || is_too_large || !time.is_explicit()) of_a_fit += stored_states;
  doubles += fits * of_a_fit + 8 * rank * unknowns;
  if (may_form) doubles += 3 * square(is_dense ? unknowns : columns) + 10 * columns * cells;
  return 8 * doubles;
}

}  // namespace thalweg
