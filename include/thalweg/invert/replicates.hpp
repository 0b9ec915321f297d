// Twins that differ in their noise alone, as linear steps from the fit of one of them.
#pragma once

#include "thalweg/infer/quantities.hpp"
#include "thalweg/invert/inversion.hpp"

namespace thalweg {

class Replicates {
 public:
  /// Fits the twin with its pilot's seed. Throws as an inversion does.
  explicit Replicates(Problem twin);
  Replicates(const Replicates&) = delete;

  /// The twin's result with this seed. Where no linear step will do, it is fitted in full, and a
  /// warning says why. The heartbeat must last until it returns.
  Result with_seed(std::uint64_t seed, std::function<void()> heartbeat, const Monitor& monitor);

 private:
  Problem of_pilot();
  /// Why the pilot has no replicates; or null.
  const char* obstacle() const;
  /// Nothing if the step does not fit the data.
  std::optional<Result> replicate();
  void copy_posterior(const Quantities& here, Result& result);
  OuterLoop& fit() const { return *pilot_.best.attempt().fit; }

  Problem twin_;  // with the present seed and heartbeat
  Inversion pilot_;
  std::optional<LinearData> data_;
  std::optional<Posterior> posterior_;  // under the prior of the fit, and not that of its bands
  std::optional<Quantities> of_pilot_;
  std::optional<Predictor> predictor_;  // on the pilot's steps
};

}  // namespace thalweg
