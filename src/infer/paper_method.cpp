#include "thalweg/infer/paper_method.hpp"

#include <limits>

namespace thalweg {
namespace {

constexpr double first_step = 0.5;
constexpr double step_factor = 0.8;
constexpr double shortest_step = 1e-14;

/// The gradient in the paper's inner product, a mean over the cells.
Sensitivity descent_direction(const Problem& problem, Sensitivity gradient) {
  const Unknowns& unknowns = problem.unknowns;
  const double cells = problem.model.mesh.cells;
  const std::span<double> bed = gradient[of_bed];
  const std::span<double> manning = gradient[of_manning];
  for (double& slope : bed) slope *= unknowns.bed() ? cells : 0;
  for (const Port& port : problem.model.mesh.ports()) {
    // The bed at an end is extrapolated from two cells.
    if (problem.paper.pin_ends) bed[port.cell] = bed[port.next_cell()] = 0;
  }
  const double of_all = unknowns.manning() ? sum(manning) : 0;
  for (double& slope : manning) slope = unknowns.manning_profile() ? slope * cells : of_all;
  return gradient;
}

/// Shortens the step for as long as that helps. Returns false, with the model unchanged, if no
/// step lowers the objective.
bool search_line(Predictor& predictor, const PaperObjective& objective,
                 const Sensitivity& direction, double current) {
  Model& model = predictor.inputs.model;
  const Vector bed = model.bed;
  const Vector manning = model.manning;
  const auto move = [&](double step) {
    model.bed = plus(bed, -step, direction[of_bed]);
    model.manning = plus(manning, -step, direction[of_manning]);
    for (double& n : model.manning) n = abs(n);  // Friction knows n^2 alone.
  };
  double best_step = 0;
  double best = current;
  for (double step = first_step; step > shortest_step;
       step *= step_factor) {  // NOLINT(*FloatLoopCounter)
    move(step);
    double value = std::numeric_limits<double>::infinity();
    try {
      value = objective.value(predictor.residuals(FlowMap::Keep::nothing));
    } catch (const SolveError&) {  // Too long a step: back away.
    }
    if (value < best) {
      best = value;
      best_step = step;
    } else if (best_step > 0) {
      break;
    }
  }
  move(best_step);
  return best_step > 0;
}

}  // namespace

PaperObjective::PaperObjective(Predictor& predictor) : predictor_{predictor} {
  const Vector& errors = predictor.observations.error;
  const bool stated = std::ranges::min(errors) > 0;
  for (const double error : errors) weights_.push_back(stated ? 1 / square(error) : 1);
  weights_ = scaled(weights_, 1 / sum(weights_));
}

double PaperObjective::value(View residuals) const {
  return 0.5 * dot(times(weights_, residuals), residuals);
}

Sensitivity PaperObjective::gradient(View residuals, const StateVisitor& visit) {
  return predictor_.pull_back(times(weights_, residuals), visit);
}

Stop descend_as_published(const Problem& problem, Predictor& predictor, Progress& progress,
                          const Record& saved) {
  PaperObjective objective{predictor};
  Model& model = predictor.inputs.model;
  const auto state = [&] {
    return Record{.arrays = {{"bed", model.bed}, {"manning", model.manning}}};
  };
  saved.get("bed", model.bed);
  saved.get("manning", model.manning);
  Vector residuals = predictor.residuals(FlowMap::Keep::states);
  progress.begin(residuals, state());
  while (true) {
    if (const auto stop = progress.limit_reached()) return *stop;
    if (predictor.shorten_step_if_tight()) residuals = predictor.residuals(FlowMap::Keep::states);
    const Sensitivity direction = descent_direction(problem, objective.gradient(residuals));
    if (std::hypot(rms(direction[of_bed]), rms(direction[of_manning])) <=
        problem.tolerance.value_or(1e-10)) {
      return Stop::converged("the gradient is below inversion.tolerance");
    }
    if (!search_line(predictor, objective, direction, objective.value(residuals))) {
      return Stop::stalled("no step along the gradient lowers the misfit");
    }
    residuals = predictor.residuals(FlowMap::Keep::states);
    progress.log_iterate(residuals, state());
  }
}

}  // namespace thalweg
