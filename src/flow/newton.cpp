#include "thalweg/flow/newton.hpp"

namespace thalweg {
namespace {

/// A step takes at most this share of a cell's area, so that water is left in it.
constexpr double largest_drain = 0.5;

}  // namespace

Newton::Newton(const Channel& channel, Vector weights)
    : channel_{channel},
      layout_{channel.model().mesh.cells},
      weights_{std::move(weights)},
      matrix_{channel.pieces().mesh},
      correction_(2 * static_cast<std::size_t>(layout_.cells)),
      start_{layout_.make()} {}

bool Newton::solve(const Equations& equations, double* state, double precision, bool keeps_matrix) {
  constexpr int most_iterations = 150;  // enough for a jump to cross some tens of cells
  std::copy_n(state, start_.size(), start_.begin());
  if (solve_by_chords(equations, state, precision, !keeps_matrix)) return true;
  std::ranges::copy(start_, state);
  return solve_in_pseudo_time(equations, state, precision, most_iterations);
}

// The chord method (Kelley 2003): a matrix is kept for as long as the corrections fall fast.
bool Newton::solve_by_chords(const Equations& equations, double* state, double precision,
                             bool is_matrix_stale) {
  constexpr int free_iterations = 4;  // in which the corrections need not fall
  constexpr double slowest_contraction = 0.7;
  double last = HUGE_VAL;
  for (int iteration = 0;; ++iteration) {
    equations(correction_, is_matrix_stale ? &matrix_ : nullptr);
    if (is_matrix_stale) matrix_.factor();
    matrix_.solve(correction_);
    const double change = correct(state, correction_);
    if (!std::isfinite(change)) return false;
    const double contraction = change / last;
    // Only a step that was taken whole tells how fast the error falls.
    const double error = last > largest_drain ? change : change * min(contraction, 1.0);
    // Near a root, rounding or a kink may stop the fall.
    if (error < precision || (contraction > 0.5 && change < 100 * precision)) return true;
    if (iteration >= free_iterations && contraction > slowest_contraction) return false;
    // A new matrix costs about four iterations.
    is_matrix_stale =
        change > 0.1 || change * square(square(contraction)) * contraction > precision;
    last = change;
  }
}

// Newton's method cycles at the kinks of jumps and controls. So each cell takes a step of
// pseudo-time of its own: short where the linear model has just failed, and long in the pools
// around it.
bool Newton::solve_in_pseudo_time(const Equations& equations, double* state, double precision,
                                  int most_iterations) {
  constexpr double rounding = 1e-14;
  // A last step of this size leaves its square, which is rounding.
  const double tolerance = max(precision, 1e-9);
  Vector crossings(layout_.cells, 1e-3 * endless);
  Vector residual = correction_;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const std::vector<CellScale> sizes = scales(state);
    equations(residual, &matrix_);
    for (int i = 0; i < layout_.cells; ++i) add_inertia(matrix_, i, sizes[i], crossings[i]);
    matrix_.factor();
    correction_ = residual;
    matrix_.solve(correction_);
    const double before = max_abs(sizes_of(residual, sizes, true));
    const bool is_finite = std::isfinite(sum(correction_));
    std::copy_n(state, start_.size(), start_.begin());
    if (is_finite) {
      layout_.for_each([&](int field, int cell, int index) {
        const double most = field == 0 ? sizes[cell].area : sizes[cell].discharge;
        state[index] += std::clamp(correction_[2 * cell + field], -largest_drain * most, most);
        if (field == 0) state[index] = max(state[index], 0.0);
      });
      layout_.seal(state);
    }
    if (std::isfinite(sum(residual)) &&
        (before < rounding || (before < tolerance && is_finite &&
                               max_abs(sizes_of(correction_, sizes, false)) < tolerance)))
      return true;
    equations(residual, nullptr);
    for (std::size_t k = 0; k < residual.size(); ++k)
      residual[k] -= correction_[k] * sizes[k / 2].pace / crossings[k / 2];
    const Vector unforeseen = sizes_of(residual, sizes, true);
    const double worst = max_abs(unforeseen);
    // The residual has to rise while a jump moves.
    const bool is_taken = is_finite && worst < 10 * before;
    if (!is_taken) std::ranges::copy(start_, state);
    for (int i = 0; i < layout_.cells; ++i) {
      const double error = std::max({unforeseen[std::max(i - 1, 0)], unforeseen[i],
                                     unforeseen[std::min(i + 1, layout_.cells - 1)]});
      if (!is_finite || error > max(0.2 * before, 0.1 * worst)) {
        crossings[i] = max(0.25 * min(crossings[i], 100), shortest);
      } else if (is_taken) {
        crossings[i] = min(crossings[i] * (worst < 0.1 * before ? 4 : 2), endless);
      }
    }
  }
  return false;
}

double Newton::correct(double* state, View correction) const {
  double* area = layout_.area(state);
  double* discharge = layout_.discharge(state);
  const double slowness = 1 / celerity(channel_.model().scheme.depth);
  double largest = 0;
  double total = 0;  // max would pass over a NaN
  for (int i = 0; i < layout_.cells; ++i) {
    const double change =
        (abs(correction[2L * i]) + slowness * abs(correction[2L * i + 1])) / area[i];
    largest = max(largest, change);
    total += change;
  }
  const double share = min(1.0, largest_drain / largest);
  for (int i = 0; i < layout_.cells; ++i) {
    area[i] += share * correction[2L * i];
    discharge[i] += share * correction[2L * i + 1];
  }
  layout_.seal(state);
  return std::isfinite(total) ? largest : total;
}

std::vector<CellScale> Newton::scales(const double* state) const {
  constexpr double largest_froude = 10;  // beyond which a film's speed says nothing
  std::vector<CellScale> all(layout_.cells);
  for (int i = 0; i < layout_.cells; ++i) {
    const double area = max(layout_.area(state)[i], channel_.thin_area(i));
    const Cell<double> water = channel_.at(i).cell(area, layout_.discharge(state)[i]);
    const double speed = min(abs(water.velocity), largest_froude * water.celerity) + water.celerity;
    all[i] = {area, area * speed, weights_[i] * speed / channel_.model().mesh.cell_length(i)};
  }
  return all;
}

Vector Newton::sizes_of(View change, const std::vector<CellScale>& scales, bool is_residual) {
  Vector sizes(scales.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    sizes[i] =
        (abs(change[2 * i]) / scales[i].area + abs(change[2 * i + 1]) / scales[i].discharge) /
        (is_residual ? scales[i].pace : 1);
  }
  return sizes;
}

void Newton::add_inertia(NetworkMatrix& matrix, int cell, CellScale scale, double crossings) {
  for (const int field : {0, 1})
    matrix.reaches.rows[cell].slopes[BlockRow::own][field][field] += scale.pace / crossings;
}

}  // namespace thalweg
