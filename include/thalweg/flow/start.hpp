// The state that a flow starts from, and how it depends on the model.
#pragma once

#include <memory>

#include "thalweg/flow/steady.hpp"

namespace thalweg {

/// Throws SolveError if the model has no steady flow to start from.
class Start {
 public:
  explicit Start(const Channel& channel)
      : Start{channel, channel.model().initial, channel.model().time.start} {}
  Start(const Channel& channel, const Initial& initial, double time);
  explicit Start(const Model& model) : Start{Channel{model}} {}

  const AlignedVector& state() const { return state_; }
  /// The discharge through each face; empty unless the start is steady.
  Vector steady_fluxes() const { return steady_ ? steady_->fluxes() : Vector{}; }

  /// The change of the state that follows from a change of the model.
  AlignedVector push_forward(const Sensitivity& change) const;
  void push_forward(const Directions& directions, Panel& changes) const;
  void push_forward(const Directions& directions, PanelOf<float>& changes) const;
  /// The transpose, added to `gradient`.
  void pull_back(const AlignedVector& adjoint, Sensitivity& gradient) const;

 private:
  StateLayout layout_;
  AlignedVector state_;
  std::unique_ptr<const SteadyState> steady_;               // or else:
  std::vector<std::pair<Input, AlignedVector>> by_inputs_;  // each cell's state by its own
};

/// The water in each cell at the start.
std::vector<Cell<double>> cells_at_start(const Model& model);

}  // namespace thalweg
