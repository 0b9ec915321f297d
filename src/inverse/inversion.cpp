#include "thalweg/inverse/inversion.hpp"

#include "thalweg/inverse/descent.hpp"
#include "thalweg/inverse/gauss_newton.hpp"
#include "thalweg/inverse/simulation.hpp"
#include "thalweg/inverse/tao.hpp"

namespace thalweg {
namespace {

void record_progress(const Session& session, const Stop& stop, Record& result) {
  constexpr std::array status_names{"converged", "max_iterations", "stalled"};
  result.put("status", status_names[static_cast<int>(stop.status)]);
  result.put("message", stop.reason);
  session.record_history(result);
  if (stop.status == Status::max_iterations && session.limit_reached())
    result.put("progress", encode(session.progress()));
}

void record_estimate(const Session& session, Record& result) {
  const Model& model = session.model;
  record_channel(model, result);
  result.put("bed_guess", session.problem.model.bed);
  result.put("manning", session.log.manning.back());
  if (const auto& twin = session.problem.twin) {
    const Vector error = plus(model.bed, -1, twin->bed);
    result.put("bed_true", twin->bed);
    result.put("manning_true", mean(twin->truth.manning));
    result.put("bed_error_max", max_abs(error));
    result.put("bed_error_rms", rms(error));
  }
}

void record_fit(const Session& session, View residuals, Record& result) {
  const Observations& data = session.observations();
  result.put("misfit", rms(residuals));
  std::array<Vector, kinds.size()> by_kind;
  for (std::size_t i = 0; i < data.size(); ++i)
    by_kind[index_of(data.kind[i])].push_back(residuals[i]);
  for (const KindInfo& kind : kinds) {
    const Vector& of_kind = by_kind[index_of(kind.kind)];
    if (!of_kind.empty()) result.put(std::string{kind.name} + "_misfit", rms(of_kind));
  }
  if (!session.problem.output.details) return;
  for (const Kind kind : data.kind)
    result.arrays["observation_kind"].push_back(static_cast<double>(kind));
  result.put("observation_x", data.x);
  result.put("observation_t", data.t);
  result.put("observed", data.value);
  result.put("fitted", plus(data.value, 1, residuals));
}

/// The adjoint is that of the paper's objective, whatever the optimiser.
void record_histories(Session& session, Record& result) {
  const TimeGrid& time = session.model.time;
  const StateLayout layout{session.model.grid.cells};
  const History history{layout, time.steps + 1};
  const auto store = [&](int step, const double* state) {
    std::copy_n(state, layout.size(), history[step]);
  };
  result.put("step_t", linspace(time.start, time.end, time.steps + 1));
  march(session.model, store);
  result.put("state_area", history.field(0));
  result.put("state_discharge", history.field(1));
  PaperObjective{session}.gradient(session.residuals(FlowMap::Keep::states), store);
  result.put("adjoint_area", history.field(0));
  result.put("adjoint_discharge", history.field(1));
}

Stop minimise(Session& session) {
  if (session.problem.optimizer == Optimizer::descent) return minimise_descent(session);
  Objective objective{session};
  return session.problem.optimizer == Optimizer::tao ? minimise_tao(session, objective)
                                                     : minimise_gauss_newton(session, objective);
}

}  // namespace

Record invert(const Problem& problem, const Monitor& monitor) {
  Session session{problem, monitor};
  const Stop stop = minimise(session);
  Record result;
  record_progress(session, stop, result);
  record_estimate(session, result);
  record_fit(session, session.residuals(FlowMap::Keep::nothing), result);
  if (problem.output.details) record_flow(session.model, problem.output, result);
  if (problem.output.histories) record_histories(session, result);
  return result;
}

}  // namespace thalweg
