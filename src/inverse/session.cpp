#include "thalweg/inverse/session.hpp"

#include <fmt/format.h>

#include "thalweg/inverse/twin.hpp"

namespace thalweg {
namespace {

bool starts_with_supercritical_inflow(const Model& model) {
  const StateLayout layout{model.grid.cells};
  const AlignedVector state = Start{model}.state();
  const auto enters_fast = [&](int cell, double inward) {
    const double area = layout.area(state.data())[cell];
    return inward * layout.discharge(state.data())[cell] >
           area * celerity(model.section(cell).depth(area));
  };
  return enters_fast(0, 1) || enters_fast(layout.cells - 1, -1);
}

}  // namespace

Session::Session(const Problem& problem, const Monitor& monitor)
    : problem{problem},
      model{problem.model},
      parameters{problem.unknowns, model},
      monitor_{monitor},
      observations_{problem.observations} {
  if (problem.unknowns.manning) std::ranges::fill(model.manning, mean(model.manning));
  std::optional<double> cfl;
  if (model.time.steps == 0) {
    cfl = problem.cfl;
    model.time.steps = steps_for_run(model, *cfl);
  }
  if (problem.twin)
    observations_ = std::make_shared<Observations>(observe_twin(*problem.twin, model, cfl));
  map_.emplace(model, *observations_, problem.memory, work);
  if (problem.gradient == Gradient::continuous) {
    const bool copies =
        problem.optimizer == Optimizer::descent && starts_with_supercritical_inflow(model);
    adjoint_ends_ = problem.paper.adjoint_ends.value_or(copies ? AdjointEnds::copy
                                                               : AdjointEnds::characteristic);
  }
}

Sensitivity Session::pull_back(View seeds, const StateVisitor& visit) {
  if (problem.gradient == Gradient::discrete) return map_->pull_back(seeds, visit);
  return map_->pull_back_continuous(seeds, adjoint_ends_, problem.paper.initial_term, visit);
}

bool Session::step_is_tight() const {
  // An exact twin has to keep the steps that made its data.
  return problem.model.time.steps == 0 && !problem.is_exact_twin() &&
         map_->courant() > 0.25 * (3 + problem.cfl);
}

bool Session::shorten_step_if_needed() {
  if (!step_is_tight()) return false;
  model.time.steps =
      static_cast<int>(min(std::ceil(model.time.steps * map_->courant() / problem.cfl), max_steps));
  map_.emplace(model, *observations_, problem.memory, work);
  return true;
}

Vector Session::residuals(FlowMap::Keep keep) {
  return plus(map_->predict(keep), -1, observations_->value);
}

void Session::log_iterate(View residuals) {
  log.misfit.push_back(rms(residuals));
  log.manning.push_back(mean(model.manning));
  if (problem.twin) log.bed_error.push_back(max_abs(plus(model.bed, -1, problem.twin->bed)));
  if (problem.output.details && problem.unknowns.bed)
    log.beds.insert(log.beds.end(), model.bed.begin(), model.bed.end());
  if (!monitor_.on_iteration) return;
  monitor_.on_iteration({iterations(), log.misfit.back(), log.manning.back(),
                         problem.twin ? log.bed_error.back() : NAN});
}

std::optional<Stop> Session::limit_reached() const {
  if (iterations() < problem.max_iterations) return std::nullopt;
  return Stop{Status::max_iterations,
              fmt::format("reached the limit of {} iterations", problem.max_iterations)};
}

}  // namespace thalweg
