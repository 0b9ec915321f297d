// Rows that are the highest value of a run, as high-water marks are. To first order a peak changes
// as the flow does at its time, so once that time is known it is a row like any other.
#pragma once

#include "thalweg/predict/sampler.hpp"

namespace thalweg {

/// For one solve. The channel and the data must outlive it.
class PeakWatch {
 public:
  PeakWatch(const Channel& channel, const Observations& data);

  void visit(int step, const double* state);
  /// Sets those of the values that are peaks.
  void put(std::span<double> values) const;
  /// The data, with each peak as a plain row at its time.
  Observations timed() const;

 private:
  const TimeGrid& time_;
  const Observations& data_;
  std::vector<std::size_t> rows_;
  Sampler sampler_;  // of those, at any state
  Vector highest_;
  Vector times_;  // s
};

/// The same. With peaks, it costs a solve.
Observations with_peaks_timed(const Model& model, const Observations& data);

}  // namespace thalweg
