#include "thalweg/inverse/inversion.hpp"

#include "thalweg/inverse/assessment.hpp"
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
  if (session.problem.unknowns.bed) result.put("bed_mean", mean(model.bed));
  if (session.problem.unknowns.surface_factor) result.put("surface_factor", session.surface_factor);
  if (session.problem.unknowns.inflow) {
    result.put("inflow_t", model.left.discharge.knots);
    result.put("inflow", model.left.discharge.values);
  }
  if (const auto& twin = session.problem.twin) {
    const Vector error = plus(model.bed, -1, twin->bed);
    result.put("bed_true", twin->bed);
    result.put("manning_true", mean(twin->truth.manning));
    result.put("bed_error_max", max_abs(error));
    result.put("bed_error_rms", rms(error));
  }
}

/// Adds the rms of all residuals, and of each kind, under names that start with `prefix`.
void record_misfits(const std::string& prefix, const Observations& data, View residuals,
                    Record& result) {
  result.put(prefix + "misfit", rms(residuals));
  std::array<Vector, kinds.size()> by_kind;
  for (std::size_t i = 0; i < data.size(); ++i)
    by_kind[index_of(data.kind[i])].push_back(residuals[i]);
  for (const KindInfo& kind : kinds) {
    const Vector& of_kind = by_kind[index_of(kind.kind)];
    if (!of_kind.empty()) result.put(prefix + kind.name + "_misfit", rms(of_kind));
  }
}

void record_rows(const Observations& data, View residuals, bool held_out, Record& result) {
  const auto append = [&](const char* name, View values) {
    result.arrays[name].insert(result.arrays[name].end(), values.begin(), values.end());
  };
  for (const Kind kind : data.kind)
    result.arrays["observation_kind"].push_back(static_cast<double>(kind));
  append("observation_x", data.x);
  append("observation_t", data.t);
  append("held_out", Vector(data.size(), held_out ? 1 : 0));
  append("observed", data.value);
  append("fitted", plus(data.value, 1, residuals));
}

void record_fit(const Session& session, View residuals, Record& result) {
  const bool details = session.problem.output.details;
  record_misfits("", session.observations(), residuals, result);
  if (details) record_rows(session.observations(), residuals, false, result);
  const Observations& held = session.held_out();
  if (held.size() == 0) return;
  const Vector errors =
      plus(with_surface_factor(held, sample_flow(session.model, held), session.surface_factor), -1,
           held.value);
  record_misfits("holdout_", held, errors, result);
  if (details) record_rows(held, errors, true, result);
}

/// A finer truth would cost more than the inversion.
void record_true_flow(const Session& session, Record& result) {
  const auto& twin = session.problem.twin;
  if (!twin || twin->truth.grid.cells != session.model.grid.cells) return;
  Model truth = twin->truth;
  truth.time.steps = session.first_steps();
  truth.heartbeat = session.model.heartbeat;
  Record flow;
  record_flow(truth, session.problem.output, flow);
  result.put("w_true", flow.array("w"));
  result.put("u_true", flow.array("u"));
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

/// Adds the chosen errors and prior, and the error bars. `data` is the linearisation, if it is at
/// hand.
void assess(const Session& session, Objective& objective, Point& point,
            std::optional<Linearisation> data, Record& result) {
  record_weights(objective, point, result);
  if (!session.problem.uncertainty) return;
  if (!data) {
    point = objective.evaluate(point.x, objective.keep_to_linearise());
    data = objective.linearise(point);
  }
  record_uncertainty(session, objective, point, *data, result);
}

/// Each leaves the optimum in the session, records how it got there, and returns the residuals.
Vector run_descent(Session& session, Record& result) {
  record_progress(session, minimise_descent(session), result);
  if (!session.problem.uncertainty) return session.residuals(FlowMap::Keep::nothing);
  // The error bars are those that the other optimisers would give this point.
  Objective objective{session};
  Point point = objective.evaluate(session.parameters.read(session.model, session.surface_factor),
                                   objective.keep_to_linearise());
  objective.advance_stage();
  assess(session, objective, point, objective.adapt(point), result);
  return point.residuals;
}

Vector run_with_prior(Session& session, Record& result) {
  Objective objective{session};
  Optimum optimum = session.problem.optimizer == Optimizer::tao
                        ? minimise_tao(session, objective)
                        : minimise_gauss_newton(session, objective);
  record_progress(session, optimum.stop, result);
  assess(session, objective, optimum.point, std::move(optimum.data), result);
  return optimum.point.residuals;
}

}  // namespace

Record invert(const Problem& problem, const Monitor& monitor) {
  Session session{problem, monitor};
  Record result;
  const Vector residuals = problem.optimizer == Optimizer::descent
                               ? run_descent(session, result)
                               : run_with_prior(session, result);
  record_estimate(session, result);
  record_fit(session, residuals, result);
  if (problem.output.details) {
    record_flow(session.model, problem.output, result);
    record_true_flow(session, result);
  }
  if (problem.output.histories) record_histories(session, result);
  return result;
}

Record preview(const Record& progress) {
  Record result;
  result.put("status", "pending");
  if (!progress.numbers.contains("iterations")) return result;
  result.put("iterations", progress.number("iterations"));
  result.put("x", progress.array("centres"));
  for (const auto& [name, values] : progress.arrays) {
    if (name.ends_with("_history")) result.put(name, values);
  }
  return result;
}

}  // namespace thalweg
