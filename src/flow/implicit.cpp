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
      const double* right_by_left = rows[BalanceRows::slope(2 + field, 0, source)];
      const double* right_by_right = rows[BalanceRows::slope(2 + field, 1, source)];
      const double* left_by_left = rows[BalanceRows::slope(field, 0, source)];
      const double* left_by_right = rows[BalanceRows::slope(field, 1, source)];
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
      balance_{layout_, cell_bed},
      history_{layout_.make()},
      lengths_{stepper.pieces().cell_lengths()},
      guessed_change_(2 * static_cast<std::size_t>(layout_.cells)),
      newton_{stepper.channel(), lengths_} {}

bool ImplicitStepper::advance(const double* from, double* to, Tick tick) {
  const std::size_t size = layout_.size();
  const double tau = stage_share * tick.dt;
  std::copy_n(from, 2 * size, to);
  std::copy_n(from, size, history_.begin());
  if (!solve_stage(stage_time(tick, 0), tau, false, to)) return false;
  for (std::size_t i = 0; i < size; ++i) history_[i] += history_reach * (to[i] - from[i]);
  if (!solve_stage(stage_time(tick, 1), tau, true, to)) return false;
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

bool ImplicitStepper::solve_stage(double time, double tau, bool keeps_matrix, double* state) {
  const std::size_t size = layout_.size();
  double* rate = state + size;
  const auto follow_state = [&, inverse = 1 / tau] {
    for (std::size_t i = 0; i < size; ++i) rate[i] = (state[i] - history_[i]) * inverse;
  };
  const InputChoice no_inputs;
  const auto equations = [&](Vector& residual, NetworkMatrix* matrix) {
    follow_state();
    stepper_.balance(state, rate, time, balance_, matrix != nullptr ? &no_inputs : nullptr);
    if (matrix != nullptr) {
      assemble_stage(balance_.rows, lengths_, tau, true, matrix->reaches);
      matrix->links = balance_.links;
    }
    for (const int field : {0, 1}) {
      const double* own_rate = rate + layout_.index(field, 0);
      const double* as_left = balance_.rows[BalanceRows::loss(field)];
      const double* as_right = balance_.rows[BalanceRows::loss(2 + field)];
      for (int i = 0; i < layout_.cells; ++i)
        residual[2 * i + field] = -(lengths_[i] * own_rate[i] + as_left[i + 1] + as_right[i]);
    }
  };
  layout_.for_each([&](int field, int cell, int i) {
    guessed_change_[2 * cell + field] = history_[i] + tau * rate[i] - state[i];
  });
  newton_.correct(state, guessed_change_);
  if (!newton_.solve(std::cref(equations), state, precision_, keeps_matrix)) return false;
  follow_state();
  return true;
}

}  // namespace thalweg
