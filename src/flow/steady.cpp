#include "thalweg/flow/steady.hpp"

#include <fmt/format.h>

#include "thalweg/flow/backwater.hpp"

namespace thalweg {
namespace {

/// An implicit step in which waves cross this many cells is Newton's.
constexpr double endless = 1e13;

/// The model with its ends held at their values of this time.
Model frozen(Model model, double time) {
  model.time = {time, time};
  model.scheme.limiter = Limiter::first_order;
  for (BoundaryCondition* end : {&model.left, &model.right}) {
    end->discharge = Curve::constant(end->discharge(model.time.start));
    end->level = Curve::constant(end->level(model.time.start));
    if (end->type != BoundaryType::open) continue;
    // Any level is steady at an open end, so one is chosen: that of uniform flow, or an overfall.
    const bool can_be_uniform =
        end->slope > 0 && (end == &model.left ? model.manning.front() : model.manning.back()) > 0;
    end->type = can_be_uniform ? BoundaryType::normal_depth : BoundaryType::level;
    end->level = Curve::constant(std::ranges::min(model.bed) - model.scheme.depth);
  }
  return model;
}

int unknown(int field, int cell) { return 2 * cell + field; }

}  // namespace

SteadyFlow::SteadyFlow(const Channel& channel, double time)
    : model_{frozen(channel.model(), time)},
      layout_{channel.model().grid.cells},
      stepper_{Channel{model_, channel}},
      jacobian_{stepper_},
      tick_{instant_at(model_, time)},
      state_{backwater_estimate(stepper_.channel())},
      matrix_{layout_.cells},
      scales_(layout_.cells) {
  solve();
  jacobian_.compute(state_.data(), tick_, inputs_of(model_),
                    bracket(channel.model().left.discharge.knots, time));
  factor(Vector(layout_.cells, endless));
  fluxes_.resize(layout_.cells + 1);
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
    scales_[i] = {area, area * speed, model_.grid.cell_length(i) / (speed * tick_.dt)};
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
    auto& slopes = (matrix_.rows[cell] = {}).slopes;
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

// Where Newton's method finds nothing, the flow itself shows the way, each cell at its own pace.
// A flow that never settles circles its root, so its mean is tried too.
void SteadyFlow::solve() {
  constexpr double local_courant = 0.3;
  for (int sweeps = 300; sweeps < 50'000; sweeps += sweeps / 2) {
    const AlignedVector marched = state_;
    if (iterate()) return;
    state_ = marched;
    AlignedVector mean = layout_.make();
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      if (sweep % 4 == 0) measure_cells();
      Vector change = drift(state_);
      layout_.for_each([&](int field, int cell, int /*index*/) {
        change[unknown(field, cell)] *= local_courant * scales_[cell].crossing;
      });
      state_ = corrected(change);
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += state_[i] / sweeps;
    }
    layout_.seal(mean.data());
    state_.swap(mean);
    if (iterate()) return;
    state_.swap(mean);
  }
  throw SolveError(
      fmt::format("no steady flow was found for the boundary values at t = {:.10g} s; check that "
                  "they can be sustained, "
                  "or give the initial state",
                  model_.time.start));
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
        crossings[i] = max(0.25 * min(crossings[i], 100), 0.02);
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
  stepper_.kernel().panels.solve(layout_.cells, matrix_.rows.data(), changes.row(0));
}

void SteadyFlow::pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const {
  Vector seeds = layout_.interleaved(adjoint.data());
  matrix_.solve_transposed(seeds);
  jacobian_.by_inputs.pull_back(seeds, gradient);
}

}  // namespace thalweg
