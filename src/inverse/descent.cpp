#include "thalweg/inverse/descent.hpp"

#include <limits>

namespace thalweg {
namespace {

constexpr double first_step = 0.5;
constexpr double step_factor = 0.8;
constexpr double shortest_step = 1e-14;

/// The gradient in the paper's inner product, a mean over the cells.
Sensitivity descent_direction(const Session& session, Sensitivity gradient) {
  const Unknowns& unknowns = session.problem.unknowns;
  gradient.bed = scaled(gradient.bed, unknowns.bed ? session.model.grid.cells : 0);
  if (session.problem.paper.pin_ends) {  // The bed at an end is extrapolated from two cells.
    std::fill_n(gradient.bed.begin(), 2, 0.0);
    std::fill_n(gradient.bed.rbegin(), 2, 0.0);
  }
  if (unknowns.manning_profile) {
    gradient.manning = scaled(gradient.manning, session.model.grid.cells);
  } else {
    std::ranges::fill(gradient.manning, unknowns.manning ? sum(gradient.manning) : 0);
  }
  return gradient;
}

/// Shortens the step for as long as that helps. Returns false, with the model unchanged, if no
/// step lowers the objective.
bool search_line(Session& session, const PaperObjective& objective, const Sensitivity& direction,
                 double current) {
  Model& model = session.model;
  const Vector bed = model.bed;
  const Vector manning = model.manning;
  const auto move = [&](double step) {
    model.bed = plus(bed, -step, direction.bed);
    model.manning = plus(manning, -step, direction.manning);
    for (double& n : model.manning) n = abs(n);  // Friction knows n^2 alone.
  };
  double best_step = 0;
  double best = current;
  for (double step = first_step; step > shortest_step;
       step *= step_factor) {  // NOLINT(*FloatLoopCounter)
    move(step);
    double value = std::numeric_limits<double>::infinity();
    try {
      value = objective.value(session.residuals(FlowMap::Keep::nothing));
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

PaperObjective::PaperObjective(Session& session) : session_{session} {
  const Vector& errors = session.observations().error;
  const bool stated = std::ranges::min(errors) > 0;
  for (const double error : errors) weights_.push_back(stated ? 1 / square(error) : 1);
  weights_ = scaled(weights_, 1 / sum(weights_));
}

double PaperObjective::value(View residuals) const {
  return 0.5 * dot(times(weights_, residuals), residuals);
}

Sensitivity PaperObjective::gradient(View residuals, const StateVisitor& visit) {
  return session_.pull_back(times(weights_, residuals), visit);
}

Stop minimise_descent(Session& session) {
  PaperObjective objective{session};
  Model& model = session.model;
  const auto state = [&] {
    return Record{.arrays = {{"bed", model.bed}, {"manning", model.manning}}};
  };
  session.resumed().get("bed", model.bed);
  session.resumed().get("manning", model.manning);
  Vector residuals = session.residuals(FlowMap::Keep::states);
  session.begin(residuals, state());
  while (true) {
    if (const auto stop = session.limit_reached()) return *stop;
    if (session.shorten_step_if_needed()) residuals = session.residuals(FlowMap::Keep::states);
    const Sensitivity direction = descent_direction(session, objective.gradient(residuals));
    if (std::hypot(rms(direction.bed), rms(direction.manning)) <=
        session.problem.tolerance.value_or(1e-10)) {
      return {Status::converged, "the gradient is below inversion.tolerance"};
    }
    if (!search_line(session, objective, direction, objective.value(residuals))) {
      return {Status::stalled, "no step along the gradient lowers the misfit"};
    }
    residuals = session.residuals(FlowMap::Keep::states);
    session.log_iterate(residuals, state());
  }
}

}  // namespace thalweg
