// The observation operator: linear between cell centres and between steps.
#pragma once

#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/flow/state.hpp"
#include "thalweg/inverse/observations.hpp"

namespace thalweg {

/// The model must outlive it, and keep its grids.
class Sampler {
 public:
  Sampler(const Model& model, const Observations& observations);

  /// Adds the share of state `step` to the values that it contributes to.
  void sample(int step, const double* state, std::span<double> values) const;

  /// The transposed derivative: adds what `seeds`, one per value, imply for the state and the bed.
  void spread(int step, const double* state, View seeds, double* adjoint,
              std::span<double> bed) const;

 private:
  /// Consecutive rows that read consecutive cells in the same way. Dense data makes long runs.
  struct Run {
    int row;
    int count;
    int cell;
    int step;  // the later of its two states
    Kind kind;
    double right_weight;
    double late_weight;
  };

  template <class Visit>
  void for_each_reading(int step, Visit visit) const;
  template <Kind kind, class T>
  T read(const T& area, const T& discharge, const T& bed, int cell) const;

  const Model& model_;
  StateLayout layout_;
  Vector inverse_width_;
  std::vector<Run> runs_;  // by step
};

/// The values that the model's flow gives for these observations. It costs one solve.
Vector sample_flow(const Model& model, const Observations& observations);

}  // namespace thalweg
