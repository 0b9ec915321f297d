#include "thalweg/flow/steady.hpp"

#include <fmt/format.h>

#include "thalweg/flow/flow_division.hpp"
#include "thalweg/flow/newton.hpp"
#include "thalweg/flow/nodes/level.hpp"
#include "thalweg/flow/nodes/normal_depth.hpp"
#include "thalweg/flow/nodes/open.hpp"
#include "thalweg/flow/water_budget.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

Model frozen(Model model, double time) {
  model.time = {time, time};
  model.scheme.limiter = Limiter::first_order;
  for (const Port& port : model.mesh.ports()) {
    Node& end = model.nodes[port.node];
    if (end.law != OpenLaw::law) continue;
    // Any level is steady at an open end, so one is chosen: that of uniform flow, or an overfall.
    end.law = end.slope > 0 && model.manning[port.cell] > 0 ? NormalDepthLaw::law : LevelLaw::law;
    end.level = Curve::constant(std::ranges::min(model.bed) - model.scheme.depth);
  }
  return model;
}

}  // namespace

InputChoice all_inputs(const Model& model) {
  InputChoice all = with_cell_inputs(model);
  for (int k = 0; k < std::ssize(model.laterals); ++k) all.add({Input::lateral, k});
  for (int k = 0; k < std::ssize(model.nodes); ++k) {
    for (const Input::Kind kind : {Input::discharge, Input::level, Input::slope})
      all.add({kind, k});
  }
  for (int k = 0; k < std::ssize(model.structures); ++k) all.add({Input::loss, k});
  return all;
}

std::unique_ptr<const SteadyState> steady_state(const Channel& channel, double time,
                                                const double* solved) {
  if (channel.model().rules) return standard_step(channel, time);
  return std::make_unique<SteadyFlow>(channel, time, solved);
}

SteadyFlow::SteadyFlow(const Channel& channel, double time, const double* solved)
    : model_{frozen(channel.model(), time)},
      layout_{channel.model().mesh.cells},
      stepper_{Channel{model_, channel}},
      tick_{instant_at(model_, time)},
      jacobian_{stepper_} {
  if (solved != nullptr) {
    state_.assign(solved, solved + layout_.size());
  } else {
    state_ = backwater_estimate(stepper_.channel());
    Newton newton{stepper_.channel(), Vector(layout_.cells, tick_.dt)};
    solve(newton);
  }
  fluxes_.resize(layout_.cells + stepper_.channel().pieces().mesh.reaches.size());
  stepper_.advance(state_.data(), layout_.make().data(), tick_, fluxes_.data());
}

void SteadyFlow::linearise() const {
  if (matrix_) return;
  const Team::Membership alone{nullptr};  // Others may have done so within a piece of work.
  jacobian_.compute(state_.data(), tick_, all_inputs(model_));
  assemble(matrix_.emplace(stepper_.pieces()));
  // Without any inertia, dry cells would make it singular.
  const std::vector<CellScale> scales =
      Newton{stepper_.channel(), Vector(layout_.cells, tick_.dt)}.scales(state_.data());
  for (int i = 0; i < layout_.cells; ++i)
    Newton::add_inertia(*matrix_, i, scales[i], Newton::endless);
  matrix_->factor();
}

void SteadyFlow::drift(Vector& residual, NetworkMatrix* matrix) {
  AlignedVector next = state_;
  stepper_.advance(state_.data(), next.data(), tick_);
  layout_.for_each([&](int field, int cell, int index) {
    residual[2 * cell + field] = next[index] - state_[index];
  });
  if (matrix == nullptr) return;
  jacobian_.compute(state_.data(), tick_);
  assemble(*matrix);
}

void SteadyFlow::assemble(NetworkMatrix& matrix) const {
  for (int cell = 0; cell < layout_.cells; ++cell) {
    auto& slopes = (matrix.reaches.rows[cell] = {}).slopes;
    for (const int field : {0, 1}) {
      for (int source = std::max(cell - 1, 0); source < std::min(cell + 2, layout_.cells);
           ++source) {
        for (const int of : {0, 1})
          slopes[source + 1 - cell][of][field] = -jacobian_.by_state(field, cell, of, source);
      }
      slopes[BlockRow::own][field][field] += 1;
    }
  }
  matrix.links = jacobian_.links;
  for (Link& link : matrix.links) link.slope = -link.slope;
}

// Where Newton's method finds nothing from the backwater curve, the flow itself shows the way, by
// pseudo-transient continuation (Kelley and Keyes 1998). Its steps are implicit, so they damp the
// swaying of a jump that would never settle in explicit ones.
void SteadyFlow::solve(Newton& newton) {
  constexpr int most_steps = 1280;  // of the last round; a jump takes a few steps to cross a cell
  constexpr double precision = 1e-14;  // rounding, as derivatives take the state for a root
  if (const std::string reason = overfilling(model_); !reason.empty()) refuse(reason);
  double courant = 1;
  for (int steps = 10;; steps *= 2) {
    const AlignedVector continued = state_;
    if (newton.solve(std::bind_front(&SteadyFlow::drift, this), state_.data(), precision)) return;
    state_ = continued;
    if (steps > most_steps) break;
    for (int step = 0; step < steps; ++step) {
      courant = std::clamp(courant * (step_implicitly(newton, courant) ? 2 : 0.25),
                           Newton::shortest, Newton::endless);
    }
  }
  if (const std::string reason = draining(model_); !reason.empty()) refuse(reason);
  Vector residual(2 * static_cast<std::size_t>(layout_.cells));
  drift(residual, nullptr);
  const Vector sizes = Newton::sizes_of(residual, newton.scales(state_.data()), true);
  const Place worst =
      model_.mesh.place(static_cast<int>(std::ranges::max_element(sizes) - sizes.begin()));
  throw SolveError(fmt::format(
      "the steady solver did not converge at t = {:.10g} s: the flow does not settle near x = "
      "{:.6g} m{}; try another number of cells, or give the initial state",
      model_.time.start, worst.x, model_.mesh.in_reach(worst.reach)));
}

void SteadyFlow::refuse(const std::string& reason) const {
  throw SolveError(
      fmt::format("no steady flow exists at t = {:.10g} s: {}", model_.time.start, reason));
}

bool SteadyFlow::step_implicitly(Newton& newton, double courant) {
  constexpr int most_iterations = 40;  // beyond which a shorter step is cheaper
  // Relative to the flow. A long step must not pass a small cycle about a kink for a solution.
  const double precision = std::clamp(0.01 / courant, 1e-10, 1e-4);
  const std::vector<CellScale> scales = newton.scales(state_.data());
  const AlignedVector from = state_;
  const auto equations = [&](Vector& residual, NetworkMatrix* matrix) {
    drift(residual, matrix);
    layout_.for_each([&](int field, int cell, int index) {
      residual[2 * cell + field] -= (state_[index] - from[index]) * scales[cell].pace / courant;
    });
    for (int i = 0; matrix != nullptr && i < layout_.cells; ++i)
      Newton::add_inertia(*matrix, i, scales[i], courant);
  };
  if (newton.solve_in_pseudo_time(equations, state_.data(), precision, most_iterations))
    return true;
  state_ = from;
  // Newton's method stops at the edge of dry ground, where the momentum sets in. The flow does not.
  if (courant <= Newton::shortest) {
    constexpr double safe_courant = 0.5;
    const double speed = stepper_.advance(from.data(), state_.data(), tick_);
    stepper_.advance(from.data(), state_.data(),
                     {tick_.time, safe_courant * model_.mesh.dx() / speed, tick_.midpoint});
  }
  return false;
}

AlignedVector SteadyFlow::push_forward(const Sensitivity& change) const {
  linearise();
  Vector sources(2 * static_cast<std::size_t>(layout_.cells));
  jacobian_.by_inputs.push_forward(change, sources);
  matrix_->solve(sources);
  return layout_.padded(sources);
}

void SteadyFlow::push_forward(const Directions& directions, Panel& changes) const {
  linearise();
  changes.clear();
  jacobian_.by_inputs.push_forward(stepper_.kernel(), directions, changes);
  matrix_->solve(stepper_.kernel(), changes);
}

void SteadyFlow::pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const {
  linearise();
  Vector seeds = layout_.interleaved(adjoint.data());
  matrix_->solve_transposed(seeds);
  jacobian_.by_inputs.pull_back(seeds, gradient);
}

}  // namespace thalweg
