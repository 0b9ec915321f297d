#include "thalweg/inverse/session.hpp"

#include <fmt/format.h>

#include "thalweg/inverse/twin.hpp"

namespace thalweg {

Session::Session(const Problem& problem, const Monitor& monitor)
    : problem{problem},
      model{problem.model},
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
  map_.emplace(model, *observations_, work);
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
