#include "thalweg/flow/steady.hpp"

#include "thalweg/flow/backwater.hpp"

namespace thalweg {
namespace {

/// The step is short, so that no flow outruns it; its length has no say in a wet steady state.
constexpr double courant = 0.01;
/// An implicit step this many steps long is Newton's.
constexpr double endless = 1e15;
/// Neighbouring cells are this far apart in the unknowns, at most.
constexpr int bandwidth = 3;

/// The model with its ends held at their first values.
Model frozen(Model model) {
  model.scheme.limiter = Limiter::first_order;
  for (End* end : {&model.left, &model.right}) {
    end->discharge = Curve::constant(end->discharge(model.time.start));
    end->level = Curve::constant(end->level(model.time.start));
    if (end->type != EndType::open) continue;
    // Any level is steady at an open end, so one is chosen: that of uniform flow, or an overfall.
    const bool can_be_uniform =
        end->slope > 0 && (end == &model.left ? model.manning.front() : model.manning.back()) > 0;
    end->type = can_be_uniform ? EndType::normal_depth : EndType::level;
    end->level = Curve::constant(std::ranges::min(model.bed) - model.scheme.depth);
  }
  return model;
}

int unknown(int field, int cell) { return 2 * cell + field; }

}  // namespace

SteadyFlow::SteadyFlow(const Model& model)
    : inflow_{bracket(model.left.discharge.knots, model.time.start)},
      model_{frozen(model)},
      layout_{model.grid.cells},
      stepper_{model_},
      jacobian_{stepper_},
      tick_{model.time.start, courant * model.grid.dx() / celerity(model.scheme.depth)},
      state_{backwater_estimate(model_)},
      matrix_{2 * layout_.cells, bandwidth} {
  solve();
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

double SteadyFlow::size_of(View change) const {
  const double depth = model_.scheme.depth;
  double squares = 0;
  layout_.for_each([&](int field, int cell, int index) {
    const double area =
        max(state_[index - field * layout_.field_size()], model_.section(cell).area(depth));
    squares += square(change[unknown(field, cell)] / (area * (field == 0 ? 1 : celerity(depth))));
  });
  return sqrt(squares / layout_.cells);
}

void SteadyFlow::factor(double steps) {
  jacobian_.compute(state_.data(), tick_);
  matrix_.clear();
  jacobian_.for_each_entry([&](int field, int cell, int source) {
    if (std::abs(source - cell) > 1) return;
    for (const int source_field : {0, 1}) {
      const double entry = -jacobian_.by_state(field, cell, source_field, source);
      matrix_.at(unknown(field, cell), unknown(source_field, source)) =
          source == cell && source_field == field ? (entry + 1) + 1 / steps : entry;
    }
  });
  matrix_.factor();
}

AlignedVector SteadyFlow::corrected(View correction) const {
  double fraction = 1;  // No depth may halve or double.
  for (int cell = 0; cell < layout_.cells; ++cell) {
    const double area =
        max(state_[layout_.index(0, cell)], model_.section(cell).area(model_.scheme.thin_depth()));
    const double change = correction[unknown(0, cell)];
    if (change != 0) fraction = min(fraction, (change < 0 ? 0.5 : 1) * area / abs(change));
  }
  AlignedVector next = state_;
  layout_.for_each([&](int field, int cell, int index) {
    next[index] += fraction * correction[unknown(field, cell)];
    if (field == 0) next[index] = max(next[index], 0.0);
  });
  layout_.seal(next.data());
  return next;
}

// Pseudo-transient continuation: implicit steps that lengthen into Newton's as the drift falls.
// Shorter ones carry a jump across cells, where Newton's would cycle.
void SteadyFlow::solve() {
  const double crossing = layout_.cells / courant;  // in steps
  double steps = 1e3 * crossing;
  Vector residual = drift(state_);
  double least = size_of(residual);
  for (int iteration = 0; iteration < 800; ++iteration) {
    factor(steps);
    const Vector correction = matrix_.solve(residual);
    if (size_of(residual) < 1e-16 || (steps > 1e2 * crossing && size_of(correction) < 1e-11)) {
      if (std::isfinite(size_of(correction))) state_ = corrected(correction);
      return factor(endless);
    }
    const double gain = take_step(correction, residual, iteration / 100 % 2 == 1);
    if (size_of(residual) < 0.7 * least) {
      least = size_of(residual);
      steps = min(steps * max(2.0, square(gain)), endless);
    } else {
      steps = max(min(steps, crossing) * (gain > 1 ? 1.3 : 0.3), 1 / courant);
    }
  }
  // A long stretch of nearly critical flow creeps on, at a pace that no gauge would notice.
  if (size_of(residual) < 1e-6 * courant) return factor(endless);
  throw SolveError(
      "no steady flow was found for the first boundary values; check that they can be sustained, "
      "or give the initial state");
}

double SteadyFlow::take_step(View correction, Vector& residual, bool shortens) {
  const double before = size_of(residual);
  // The whole step, if it is not much worse: the drift has to rise while a jump moves. Where that
  // keeps overshooting a kink, parts of it are tried first.
  constexpr auto tries = std::to_array<std::pair<double, double>>(
      {{1, 1}, {0.5, 1}, {0.25, 1}, {0.1, 1}, {0.02, 1}, {1, 2.5}});
  for (const auto& [fraction, allowed] : std::span{tries}.last(shortens ? tries.size() : 1)) {
    AlignedVector trial = corrected(scaled({correction.begin(), correction.end()}, fraction));
    Vector trial_residual = drift(trial);
    const double after = size_of(trial_residual);
    if (!(after < allowed * before)) continue;
    state_.swap(trial);
    residual.swap(trial_residual);
    return before / after;
  }
  return 0;
}

AlignedVector SteadyFlow::push_forward(const Sensitivity& change) const {
  Vector source(2 * static_cast<std::size_t>(layout_.cells));
  jacobian_.for_each_entry([&](int field, int cell, int from) {
    source[unknown(field, cell)] +=
        jacobian_.by_input(&Sensitivity::bed, field, cell, from) * change.bed[from] +
        jacobian_.by_input(&Sensitivity::manning, field, cell, from) * change.manning[from];
  });
  for (const int field : {0, 1})
    source[unknown(field, 0)] +=
        jacobian_.by_inflow(field, 0) * interpolate(change.inflow, inflow_);
  const Vector solution = matrix_.solve(source);
  AlignedVector result = layout_.make();
  layout_.for_each(
      [&](int field, int cell, int index) { result[index] = solution[unknown(field, cell)]; });
  return result;
}

void SteadyFlow::pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const {
  Vector seeds(2 * static_cast<std::size_t>(layout_.cells));
  layout_.for_each(
      [&](int field, int cell, int index) { seeds[unknown(field, cell)] = adjoint[index]; });
  const Vector by_source = matrix_.solve_transposed(seeds);
  jacobian_.for_each_entry([&](int field, int cell, int from) {
    gradient.bed[from] +=
        jacobian_.by_input(&Sensitivity::bed, field, cell, from) * by_source[unknown(field, cell)];
    gradient.manning[from] += jacobian_.by_input(&Sensitivity::manning, field, cell, from) *
                              by_source[unknown(field, cell)];
  });
  for (const int field : {0, 1})
    distribute(gradient.inflow, inflow_,
               jacobian_.by_inflow(field, 0) * by_source[unknown(field, 0)]);
}

}  // namespace thalweg
