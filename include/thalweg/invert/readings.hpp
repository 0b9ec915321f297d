// What the fitted river would read at the fitted rows, at those held out and at the outputs, and
// how sure that is.
#pragma once

#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

/// The fit must outlive it, and stay where it is.
class Readings {
 public:
  Readings(const OuterLoop& fit, const Experiment& experiment, bool has_outputs);
  Readings(const Readings&) = delete;

  /// Fitted less observed.
  Vector held_out_residuals() const;
  /// From these changes of the unknowns, to first order. The result must have its rows, their
  /// assumed errors and its flow.
  void add_bands(std::span<const Vector> deviations, Result& result);

 private:
  const OuterLoop& fit_;
  const Experiment& experiment_;
  Observations rows_;
  std::optional<Predictor> predictor_;
  Vector residuals_;
};

}  // namespace thalweg
