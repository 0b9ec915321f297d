// Newton's method for the area and the discharge of every cell, in steady flow and implicit steps.
#pragma once

#include <functional>

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/network_matrix.hpp"

namespace thalweg {

/// What is large in a cell, for its present flow.
struct CellScale {
  double area;       // m^2
  double discharge;  // m^3/s
  double pace;       // the weight of its equations over the time that a wave takes through it
};

/// Vectors of residuals and corrections hold the area and the discharge of each cell in turn.
class Newton {
 public:
  /// Sets the residual at the present state: what each cell gains in a second, times its weight.
  /// Unless the matrix is null, it gets the slopes of minus that.
  using Equations = std::function<void(Vector& residual, NetworkMatrix* matrix)>;

  /// In a step of pseudo-time in which waves cross a cell this many times, inertia plays no part.
  static constexpr double endless = 1e13;
  /// In this many crossings a step is all but explicit, and a shorter one is no easier.
  static constexpr double shortest = 0.02;

  /// The channel must outlive it.
  Newton(const Channel& channel, Vector weights);

  /// Changes the state in place, to this `precision` relative to the flow. False if it finds no
  /// root. With `keeps_matrix`, it starts with the matrix of its last solve.
  bool solve(const Equations& equations, double* state, double precision,
             bool keeps_matrix = false);
  /// The safe part of solve alone, for a state that is known to lie at a kink.
  bool solve_in_pseudo_time(const Equations& equations, double* state, double precision,
                            int most_iterations);
  /// Adds as much of a correction as leaves each cell half its area. Returns its whole size,
  /// relative to the flow.
  double correct(double* state, View correction) const;
  std::vector<CellScale> scales(const double* state) const;
  /// By cell, relative to the flow there; of a residual, in the time of a crossing.
  static Vector sizes_of(View change, const std::vector<CellScale>& scales, bool is_residual);
  /// Gives a cell the inertia of a step of pseudo-time with this many crossings.
  static void add_inertia(NetworkMatrix& matrix, int cell, CellScale scale, double crossings);

 private:
  bool solve_by_chords(const Equations& equations, double* state, double precision,
                       bool is_matrix_stale);

  const Channel& channel_;
  StateLayout layout_;
  Vector weights_;
  NetworkMatrix matrix_;
  Vector correction_;
  AlignedVector start_;
};

}  // namespace thalweg
