// The map from a model to its predicted observations, and its derivatives.
#pragma once

#include <optional>

#include "thalweg/flow/adjoint_continuous.hpp"
#include "thalweg/predict/jacobian_sweep.hpp"
#include "thalweg/predict/parameter_map.hpp"
#include "thalweg/predict/trajectory.hpp"

namespace thalweg {

/// Reads the model anew at each prediction; its grids must stay. Derivatives are those of the last
/// prediction, which must have kept its states for a pull-back.
class FlowMap {
 public:
  /// `memory` [bytes] bounds the stored states.
  FlowMap(const Model& model, const Observations& observations, double memory);

  /// What must be kept of the states. A Jacobian is the quicker for them.
  enum class Keep { nothing, if_cheap, states };
  /// Throws SolveError.
  Vector predict(Keep keep);
  /// Reads the model anew, which is all that a Jacobian needs of a prediction.
  void restart();
  const Start& start() const { return *start_; }
  const Channel& channel() const { return stepper_.channel(); }
  /// The largest Courant number of the last prediction.
  double courant() const { return courant_; }

  /// The change of the predictions that follows from a change of the model.
  Vector push_forward(const Sensitivity& change);
  /// The same for `count` changes at once. Rows may have spare entries at their end.
  void jacobian(int count, const std::function<Sensitivity(int)>& change, const RowVisitor& visit,
                Precision precision = Precision::full);

  /// The exact gradient of seeds . predictions. `visit` is shown the adjoint of every step.
  Sensitivity pull_back(View seeds, const StateVisitor& visit = {});
  /// The same by the continuous adjoint.
  Sensitivity pull_back_continuous(View seeds, ContinuousReading reading,
                                   const StateVisitor& visit = {});

  /// Overrides the plan that the memory implies.
  void store_by(const StoragePlan& plan) {
    is_recorded_ = false;
    trajectory_.emplace(*integrator_, plan);
  }

  InputChoice pulled_inputs;  // that a gradient has, besides those of the cells

 private:
  /// Whether a single change can be taken through the steps beside the flow.
  bool has_tangent_steps() const { return model_.time.is_explicit() && model_.events.empty(); }
  void time_peaks() {
    if (!are_peaks_timed_) predict(Keep::nothing);
  }

  const Model& model_;
  std::size_t rows_;
  Observations with_peaks_;  // the rows, if any is a peak
  bool are_peaks_timed_ = true;
  double memory_;
  Stepper stepper_;
  std::unique_ptr<Integrator> integrator_;
  std::optional<Sampler> sampler_;
  std::optional<Start> start_;
  std::optional<Trajectory> trajectory_;
  bool is_recorded_ = false;  // the last prediction, in the trajectory
  double courant_ = 0;
};

}  // namespace thalweg
