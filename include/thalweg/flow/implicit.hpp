// Implicit steps: Alexander's (1977) two-stage method, which is second order and damps what it does
// not resolve. Each stage solves, for the state U and its rate (U - history) / tau,
//     length rate + what the faces take from U = 0.
// The faces are those of the explicit step, so both have the same steady states.
#pragma once

#include <numbers>

#include "thalweg/flow/newton.hpp"
#include "thalweg/flow/stepper.hpp"

namespace thalweg {

/// A stage's tau over the step; also where in the step the first stage lies.
inline constexpr double stage_share = 1 - 0.5 * std::numbers::sqrt2;
/// The second stage's history lies this many times as far from the start as the first stage does.
inline constexpr double history_reach = (1 - stage_share) / stage_share;

/// Of stage 0 or 1. Where an input jumps at the end of a step, the step has the value before that.
inline double stage_time(Tick tick, int stage) {
  return tick.time + (stage == 0 ? stage_share : 1 - 1e-9) * tick.dt;
}

/// The matrix of a stage's equations by its state; or, without the `faces`, by minus its history.
void assemble_stage(const PaddedRows& rows, View lengths, double tau, bool faces,
                    Tridiagonal& matrix);

/// Its states are two of the stepper's: the flow, and its rate of change.
class ImplicitStepper {
 public:
  /// Newton's method stops at this `precision`, relative to the flow.
  ImplicitStepper(Stepper& stepper, double precision);

  /// False if it finds no solution, or a cell runs dry. The result follows from `from` alone.
  bool advance(const double* from, double* to, Tick tick);
  /// The first stage of the step between two states.
  void recall_stage(const double* from, const double* to, Tick tick, double* stage) const;

 private:
  /// `state` holds a guess of the rate.
  bool solve_stage(double time, double tau, bool keeps_matrix, double* state);

  Stepper& stepper_;
  StateLayout layout_;
  double precision_;
  CellBalance balance_;
  AlignedVector history_;
  Vector lengths_;  // m, by cell
  Vector guessed_change_;
  Newton newton_;
};

}  // namespace thalweg
