#include "thalweg/flow/implicit.hpp"

namespace thalweg {

void assemble_stage(const PaddedRows& rows, View lengths, double tau, bool faces,
                    Tridiagonal& matrix) {
  const double rate = 1 / tau;
  const double share = faces ? 1 : 0;
  for (int source = 0; source < 2; ++source) {
    for (int field = 0; field < 2; ++field) {
      const double* by_rate = rows[BalanceRows::by_rate(field, source)];
      // A cell is the right one of face i, and the left one of the next.
      const double* right_by_left = rows[BalanceRows::slope(2 + field, source)];
      const double* right_by_right = rows[BalanceRows::slope(2 + field, 2 + source)];
      const double* left_by_left = rows[BalanceRows::slope(field, source)];
      const double* left_by_right = rows[BalanceRows::slope(field, 2 + source)];
      const double storage = source == field ? 1 : 0;
      for (std::size_t i = 0; i < matrix.rows.size(); ++i) {
        auto& slopes = matrix.rows[i].slopes;
        slopes[BlockRow::before][source][field] = share * right_by_left[i] - rate * by_rate[i];
        slopes[BlockRow::own][source][field] =
            share * (right_by_right[i] + left_by_left[i + 1]) +
            rate * (storage * lengths[i] + by_rate[i + 1] - by_rate[i]);
        slopes[BlockRow::after][source][field] =
            share * left_by_right[i + 1] + rate * by_rate[i + 1];
      }
    }
  }
}

ImplicitStepper::ImplicitStepper(Stepper& stepper, double precision)
    : stepper_{stepper},
      layout_{stepper.layout()},
      precision_{precision},
      balance_{layout_},
      matrix_{stepper.model().mesh},
      history_{layout_.make()},
      lengths_{stepper.model().mesh.cell_lengths()},
      correction_(2 * static_cast<std::size_t>(layout_.cells)),
      last_correction_{correction_} {}

bool ImplicitStepper::advance(const double* from, double* to, Tick tick) {
  const std::size_t size = layout_.size();
  const double tau = stage_share * tick.dt;
  std::copy_n(from, 2 * size, to);
  std::copy_n(from, size, history_.begin());
  if (!solve_stage(stage_time(tick, 0), tau, true, to)) return false;
  for (std::size_t i = 0; i < size; ++i) history_[i] += history_reach * (to[i] - from[i]);
  if (!solve_stage(stage_time(tick, 1), tau, false, to)) return false;
  for (int i = 0; i < layout_.cells; ++i) {
    if (layout_.area(to)[i] < stepper_.channel().thin_area(i)) return false;
  }
  return true;
}

void ImplicitStepper::recall_stage(const double* from, const double* to, Tick tick,
                                   double* stage) const {
  const std::size_t size = layout_.size();
  const double tau = stage_share * tick.dt;
  for (std::size_t i = 0; i < size; ++i) {
    const double change = (to[i] - from[i] - tau * to[size + i]) * (1 / history_reach);
    stage[i] = from[i] + change;
    stage[size + i] = change * (1 / tau);
  }
}

bool ImplicitStepper::solve_stage(double time, double tau, bool is_matrix_stale, double* state) {
  const std::size_t size = layout_.size();
  double* rate = state + size;
  const auto follow_state = [&, inverse = 1 / tau] {
    for (std::size_t i = 0; i < size; ++i) rate[i] = (state[i] - history_[i]) * inverse;
  };
  layout_.for_each([&](int field, int cell, int i) {
    correction_[2 * cell + field] = history_[i] + tau * rate[i] - state[i];
  });
  correct(state);
  double last = HUGE_VAL;
  bool has_inertia = false;
  for (int iteration = 0; iteration < 100; ++iteration) {
    follow_state();
    stepper_.balance(state, rate, time,
                     is_matrix_stale ? FaceVariables::state : FaceVariables::none, balance_);
    if (is_matrix_stale) {
      assemble_stage(balance_.rows, lengths_, tau, true, matrix_.reaches);
      matrix_.links = balance_.links;
      for (int i = 0; has_inertia && i < layout_.cells; ++i) {
        for (const int field : {0, 1})
          matrix_.reaches.rows[i].slopes[BlockRow::own][field][field] += inertia_[i];
      }
      matrix_.factor();
    }
    correction_.swap(last_correction_);
    for (const int field : {0, 1}) {
      const double* own_rate = rate + layout_.index(field, 0);
      const double* as_left = balance_.rows[BalanceRows::loss(field)];
      const double* as_right = balance_.rows[BalanceRows::loss(2 + field)];
      for (int i = 0; i < layout_.cells; ++i)
        correction_[2 * i + field] = -(lengths_[i] * own_rate[i] + as_left[i + 1] + as_right[i]);
    }
    matrix_.solve(correction_);
    const double change = correct(state);
    if (!std::isfinite(change)) return false;
    const double contraction = change / last;
    if (change * (iteration == 0 || has_inertia ? 1 : min(contraction, 1.0)) < precision_ ||
        (contraction > 0.5 && change < 100 * precision_)) {
      follow_state();
      return true;
    }
    if (!has_inertia && iteration >= 4 && contraction > 0.7) {
      has_inertia = true;
      inertia_.assign(layout_.cells, 0);
    }
    if (has_inertia) adjust_inertia(state, change);
    // A new matrix costs about four iterations.
    is_matrix_stale = has_inertia || change > 0.1 ||
                      change * square(square(contraction)) * contraction > precision_;
    last = change;
  }
  return false;
}

// Newton's method cycles at the kinks of jumps and controls. The cells that turn back are slowed,
// so that they follow the flow's own way out.
void ImplicitStepper::adjust_inertia(const double* state, double change) {
  const double speed = celerity(stepper_.model().scheme.depth);
  for (double& inertia : inertia_) inertia *= 0.6;
  for (int i = 0; i < layout_.cells; ++i) {
    const double now = correction_[2L * i];
    if (!(now * last_correction_[2L * i] < -0.1 * square(now)) ||
        !(now * last_correction_[2L * i] > -10 * square(now)) ||
        abs(now) < 0.1 * change * layout_.area(state)[i])
      continue;
    const double raised = max(4 * inertia_[i], 0.1 * speed);
    for (int near = std::max(i - 1, 0); near < std::min(i + 2, layout_.cells); ++near)
      inertia_[near] = max(inertia_[near], near == i ? raised : 0.1 * speed);
  }
}

double ImplicitStepper::correct(double* state) {
  double* area = layout_.area(state);
  double* discharge = layout_.discharge(state);
  const double slowness = 1 / celerity(stepper_.model().scheme.depth);
  double largest = 0;
  double total = 0;  // max would pass over a NaN
  for (int i = 0; i < layout_.cells; ++i) {
    const double change =
        (abs(correction_[2L * i]) + slowness * abs(correction_[2L * i + 1])) / area[i];
    largest = max(largest, change);
    total += change;
  }
  const double share = min(1.0, 0.5 / largest);
  for (int i = 0; i < layout_.cells; ++i) {
    area[i] += share * correction_[2L * i];
    discharge[i] += share * correction_[2L * i + 1];
  }
  layout_.seal(state);
  return std::isfinite(total) ? largest : total;
}

}  // namespace thalweg
