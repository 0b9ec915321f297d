// The observation operator: linear between cell centres and between steps.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/flow/state.hpp"
#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// The channel must outlive it, and its model keep its grids.
class Sampler {
 public:
  Sampler(const Channel& channel, const Observations& observations)
      : Sampler{channel, observations, channel.model().time} {}
  Sampler(const Channel& channel, const Observations& observations, const TimeGrid& time);

  /// No later state is observed.
  int last_step() const { return runs_.back().step; }

  /// Adds the share of state `step` to the values that it contributes to.
  void sample(int step, const double* state, std::span<double> values) const;

  /// The transposed derivative: adds what `seeds`, one per value, imply for the state and the
  /// model.
  void spread(int step, const double* state, View seeds, double* adjoint,
              Sensitivity& gradient) const;

  /// The derivative: adds the changes of the values that follow from those of the state and model.
  void sample_change(int step, const double* state, const double* change,
                     const Sensitivity& of_model, std::span<double> values) const;

  /// By area, discharge, and the cell_inputs.
  using Slopes = std::array<double, 2 + cell_inputs.size()>;

  /// How a value depends on one cell of one state.
  struct Term {
    bool earlier;  // of state step - 1
    int cell;
    Slopes slope;
  };
  /// Shows `visit`, in order, each row whose later state is `step`.
  void linearise(int step, const double* earlier, const double* state,
                 const std::function<void(std::size_t row, std::span<const Term>)>& visit) const;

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
  template <class Reading, class T>
  T read(int cell, const T& area, const T& discharge, const T& bed, const T& manning,
         const T& floodplain_manning, const ErrorChanges<T>& errors = {}) const;
  template <class Reading>
  Slopes slopes(const double* state, int cell) const;

  const Channel& channel_;
  const Model& model_;
  StateLayout layout_;
  Vector inverse_width_;   // of rectangles
  std::vector<Run> runs_;  // by step
};

/// The values that the model's flow gives for these observations. It costs one solve.
Vector sample_flow(const Model& model, const Observations& observations);

}  // namespace thalweg
