#include "thalweg/flow/steady.hpp"

#include <fmt/format.h>

#include "thalweg/flow/flow_division.hpp"
#include "thalweg/flow/nodes/level.hpp"
#include "thalweg/flow/nodes/normal_depth.hpp"
#include "thalweg/flow/nodes/open.hpp"
#include "thalweg/flow/water_budget.hpp"

namespace thalweg {
namespace {

/// An implicit step in which waves cross this many cells is Newton's.
constexpr double endless = 1e13;
/// In this many crossings a step is all but explicit, and a shorter one is no easier.
constexpr double shortest = 0.02;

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

InputChoice all_inputs(const Model& model) {
  InputChoice all = with_cell_inputs(model);
  for (int k = 0; k < std::ssize(model.laterals); ++k) all.add({Input::lateral, k});
  for (int k = 0; k < std::ssize(model.nodes); ++k) {
    for (const Input::Kind kind : {Input::discharge, Input::level, Input::slope})
      all.add({kind, k});
  }
  return all;
}

int unknown(int field, int cell) { return 2 * cell + field; }

}  // namespace

SteadyFlow::SteadyFlow(const Channel& channel, double time)
    : model_{frozen(channel.model(), time)},
      layout_{channel.model().mesh.cells},
      stepper_{Channel{model_, channel}},
      jacobian_{stepper_},
      tick_{instant_at(model_, time)},
      state_{backwater_estimate(stepper_.channel())},
      matrix_{model_.mesh},
      scales_(layout_.cells) {
  solve();
  jacobian_.compute(state_.data(), tick_, all_inputs(model_));
  factor(Vector(layout_.cells, endless));
  fluxes_.resize(layout_.cells + model_.mesh.reaches.size());
  stepper_.advance(state_.data(), layout_.make().data(), tick_, fluxes_.data());
}

Vector SteadyFlow::drift(const AlignedVector& state) {
  AlignedVector next = state;
  stepper_.advance(state.data(), next.data(), tick_);
  Vector change(2 * static_cast<std::size_t>(layout_.cells));
  layout_.for_each([&](int field, int cell, int index) {
    change[unknown(field, cell)] = next[index] - state[index];
  });
  return change;
}

void SteadyFlow::measure_cells() {
  for (int i = 0; i < layout_.cells; ++i) {
    const double area = max(state_[layout_.index(0, i)], stepper_.channel().thin_area(i));
    const Cell<double> water = stepper_.channel().at(i).cell(area, state_[layout_.index(1, i)]);
    const double speed = min(abs(water.velocity), 10 * water.celerity) + water.celerity;
    scales_[i] = {area, area * speed, model_.mesh.cell_length(i) / (speed * tick_.dt)};
  }
}

Vector SteadyFlow::sizes_of(View change, bool is_drift) const {
  Vector sizes(layout_.cells);
  for (int i = 0; i < layout_.cells; ++i) {
    const CellScale& scale = scales_[i];
    sizes[i] =
        (abs(change[unknown(0, i)]) / scale.area + abs(change[unknown(1, i)]) / scale.discharge) *
        (is_drift ? scale.crossing : 1);
  }
  return sizes;
}

void SteadyFlow::factor(View crossings) {
  for (int cell = 0; cell < layout_.cells; ++cell) {
    auto& slopes = (matrix_.reaches.rows[cell] = {}).slopes;
    for (const int field : {0, 1}) {
      for (int source = std::max(cell - 1, 0); source < std::min(cell + 2, layout_.cells);
           ++source) {
        for (const int of : {0, 1})
          slopes[source + 1 - cell][of][field] = -jacobian_.by_state(field, cell, of, source);
      }
      double& diagonal = slopes[BlockRow::own][field][field];
      diagonal = (diagonal + 1) + 1 / (crossings[cell] * scales_[cell].crossing);
    }
  }
  matrix_.links = jacobian_.links;
  for (Link& link : matrix_.links) link.slope = -link.slope;
  matrix_.factor();
}

AlignedVector SteadyFlow::corrected(View correction) const {
  AlignedVector next = state_;
  layout_.for_each([&](int field, int cell, int index) {
    const double reach = field == 0 ? scales_[cell].area : scales_[cell].discharge;
    next[index] += std::clamp(correction[unknown(field, cell)], -0.5 * reach, reach);
    if (field == 0) next[index] = max(next[index], 0.0);
  });
  layout_.seal(next.data());
  return next;
}

// Where Newton's method finds nothing from the backwater curve, the flow itself shows the way, by
// pseudo-transient continuation (Kelley and Keyes 1998). Its steps are implicit, so they damp the
// swaying of a jump that would never settle in explicit ones.
void SteadyFlow::solve() {
  constexpr int most_steps = 1280;  // of the last round; a jump takes a few steps to cross a cell
  if (const std::string reason = overfilling(model_); !reason.empty()) refuse(reason);
  double courant = 1;
  for (int steps = 10;; steps *= 2) {
    const AlignedVector continued = state_;
    if (iterate()) return;
    state_ = continued;
    if (steps > most_steps) break;
    for (int step = 0; step < steps; ++step)
      courant = std::clamp(courant * (step_implicitly(courant) ? 2 : 0.25), shortest, endless);
  }
  if (const std::string reason = draining(model_); !reason.empty()) refuse(reason);
  const Vector sizes = sizes_of(drift(state_), true);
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

bool SteadyFlow::step_implicitly(double courant) {
  constexpr int most_iterations = 8;  // beyond which a shorter step is cheaper
  constexpr int most_halvings = 4;    // likewise
  // Relative to the flow. A long step must not pass a small cycle about a kink for a solution.
  const double precision = std::clamp(0.01 / courant, 1e-10, 1e-4);
  measure_cells();
  const AlignedVector from = state_;
  const Vector crossings(layout_.cells, courant);
  const auto residual_at = [&](const AlignedVector& state) {
    Vector residual = drift(state);
    layout_.for_each([&](int field, int cell, int index) {
      residual[unknown(field, cell)] -=
          (state[index] - from[index]) / (courant * scales_[cell].crossing);
    });
    return residual;
  };
  Vector residual = residual_at(state_);
  bool has_fallen = true;
  for (int iteration = 0; has_fallen && iteration < most_iterations; ++iteration) {
    jacobian_.compute(state_.data(), tick_);
    factor(crossings);
    Vector correction = residual;
    matrix_.solve(correction);
    if (!std::isfinite(sum(correction))) break;
    const double change = max_abs(sizes_of(correction, false));
    if (change < precision) {
      state_ = corrected(correction);
      return true;
    }
    const double before = norm(sizes_of(residual, true));
    has_fallen = false;
    for (int halving = 0; !has_fallen && halving < most_halvings; ++halving) {
      AlignedVector trial =
          corrected(scaled(correction, std::ldexp(min(1 / change, 1.0), -halving)));
      residual = residual_at(trial);
      has_fallen = norm(sizes_of(residual, true)) < before;
      if (has_fallen) state_.swap(trial);
    }
  }
  if (courant > shortest) state_ = from;  // The shortest step is taken as far as it got.
  // No line search crosses the edge of dry ground, where the momentum sets in. The flow itself
  // does.
  if (courant <= shortest && state_ == from) {
    constexpr double safe_courant = 0.5;
    const double speed = stepper_.advance(from.data(), state_.data(), tick_);
    stepper_.advance(from.data(), state_.data(),
                     {tick_.time, safe_courant * model_.mesh.dx() / speed, tick_.midpoint});
  }
  return false;
}

// Newton's method cycles at the kinks of jumps and controls. So each cell takes an implicit step of
// its own length: short where the linear model has just failed, and long in the pools around it.
bool SteadyFlow::iterate() {
  Vector crossings(layout_.cells, 1e-3 * endless);
  Vector residual = drift(state_);
  bool has_moved = true;
  for (int iteration = 0; iteration < 150; ++iteration) {
    if (has_moved) {
      measure_cells();
      jacobian_.compute(state_.data(), tick_);
    }
    factor(crossings);
    Vector correction = residual;
    matrix_.solve(correction);
    const double before = max_abs(sizes_of(residual, true));
    const bool is_finite = std::isfinite(sum(correction));
    if (before < 1e-14 ||
        (before < 1e-9 && is_finite && max_abs(sizes_of(correction, false)) < 1e-9)) {
      if (is_finite) state_ = corrected(correction);
      return true;
    }
    AlignedVector trial = is_finite ? corrected(correction) : state_;
    Vector trial_residual = drift(trial);
    Vector unforeseen = trial_residual;
    layout_.for_each([&](int field, int cell, int /*index*/) {
      unforeseen[unknown(field, cell)] -=
          correction[unknown(field, cell)] / (crossings[cell] * scales_[cell].crossing);
    });
    const Vector errors = sizes_of(unforeseen, true);
    const double worst = max_abs(errors);
    has_moved = is_finite && worst < 10 * before;  // The drift has to rise while a jump moves.
    for (int i = 0; i < layout_.cells; ++i) {
      const double error = std::max(
          {errors[std::max(i - 1, 0)], errors[i], errors[std::min(i + 1, layout_.cells - 1)]});
      if (!is_finite || error > max(0.2 * before, 0.1 * worst)) {
        crossings[i] = max(0.25 * min(crossings[i], 100), shortest);
      } else if (has_moved) {
        crossings[i] = min(crossings[i] * (worst < 0.1 * before ? 4 : 2), endless);
      }
    }
    if (!has_moved) continue;
    state_.swap(trial);
    residual.swap(trial_residual);
  }
  return false;
}

AlignedVector SteadyFlow::push_forward(const Sensitivity& change) const {
  Vector sources(2 * static_cast<std::size_t>(layout_.cells));
  jacobian_.by_inputs.push_forward(change, sources);
  matrix_.solve(sources);
  return layout_.padded(sources);
}

void SteadyFlow::push_forward(const Directions& directions, Panel& changes) const {
  changes.clear();
  jacobian_.by_inputs.push_forward(stepper_.kernel(), directions, changes);
  matrix_.solve(stepper_.kernel(), changes);
}

void SteadyFlow::pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const {
  Vector seeds = layout_.interleaved(adjoint.data());
  matrix_.solve_transposed(seeds);
  jacobian_.by_inputs.pull_back(seeds, gradient);
}

}  // namespace thalweg
