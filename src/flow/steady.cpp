#include "thalweg/flow/steady.hpp"

#include "thalweg/flow/backwater.hpp"

namespace thalweg {
namespace {

/// The step is short, so that no flow outruns it; its length has no say in a wet steady state.
constexpr double courant = 0.01;
/// An implicit step in which waves cross this many cells is Newton's.
constexpr double endless = 1e13;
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

Tick centred_on(double time, double dt) { return {time - 0.5 * dt, dt}; }

int unknown(int field, int cell) { return 2 * cell + field; }

}  // namespace

SteadyFlow::SteadyFlow(const Channel& channel)
    : inflow_{bracket(channel.model().left.discharge.knots, channel.model().time.start)},
      model_{frozen(channel.model())},
      layout_{channel.model().grid.cells},
      stepper_{Channel{model_, channel}},
      jacobian_{stepper_},
      tick_{centred_on(channel.model().time.start, courant * channel.model().grid.dx() /
                                                       celerity(channel.model().scheme.depth))},
      state_{backwater_estimate(stepper_.channel())},
      matrix_{2 * layout_.cells, bandwidth},
      scales_(layout_.cells) {
  solve();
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
    scales_[i] = {area, area * speed, model_.grid.dx() / (speed * tick_.dt)};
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
  matrix_.clear();
  jacobian_.for_each_entry([&](int field, int cell, int source) {
    if (std::abs(source - cell) > 1) return;
    for (const int source_field : {0, 1}) {
      const double entry = -jacobian_.by_state(field, cell, source_field, source);
      matrix_.at(unknown(field, cell), unknown(source_field, source)) =
          source == cell && source_field == field
              ? (entry + 1) + 1 / (crossings[cell] * scales_[cell].crossing)
              : entry;
    }
  });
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
      "no steady flow was found for the first boundary values; check that they can be sustained, "
      "or give the initial state");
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
    const Vector correction = matrix_.solve(residual);
    const double before = max_abs(sizes_of(residual, true));
    const bool is_finite = std::isfinite(sum(correction));
    if (before < 1e-14 ||
        (before < 1e-9 && is_finite && max_abs(sizes_of(correction, false)) < 1e-9)) {
      if (is_finite) state_ = corrected(correction);
      jacobian_.compute(state_.data(), tick_);
      factor(Vector(layout_.cells, endless));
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

template <class Visit>
void SteadyFlow::for_each_input_entry(Visit visit) const {
  for (const auto input : cell_inputs) {
    if (input == &Sensitivity::floodplain_manning && model_.floodplain_manning.empty()) continue;
    jacobian_.for_each_entry([&](int field, int cell, int from) {
      visit(field, cell, input, from, jacobian_.by_input(input, field, cell, from));
    });
  }
  for (const int field : {0, 1}) {
    const double slope = jacobian_.by_inflow(field, 0);
    visit(field, 0, &Sensitivity::inflow, inflow_.index, (1 - inflow_.weight) * slope);
    if (inflow_.weight > 0)
      visit(field, 0, &Sensitivity::inflow, inflow_.index + 1, inflow_.weight * slope);
  }
  jacobian_.for_each_lateral_entry(tick_.midpoint(),
                                   [&](int field, int cell, std::size_t knot, double slope) {
                                     visit(field, cell, &Sensitivity::lateral, knot, slope);
                                   });
}

AlignedVector SteadyFlow::push_forward(const Sensitivity& change) const {
  Vector source(2 * static_cast<std::size_t>(layout_.cells));
  for_each_input_entry(
      [&](int field, int cell, Vector Sensitivity::*input, std::size_t index, double slope) {
        source[unknown(field, cell)] += slope * (change.*input)[index];
      });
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
  for_each_input_entry(
      [&](int field, int cell, Vector Sensitivity::*input, std::size_t index, double slope) {
        (gradient.*input)[index] += slope * by_source[unknown(field, cell)];
      });
}

}  // namespace thalweg
