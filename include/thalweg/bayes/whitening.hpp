// Turns errors that are white noise plus a smooth process into independent ones.
#pragma once

#include <array>

#include "thalweg/bayes/correlation.hpp"

namespace thalweg {

/// A Matern process of order 3/2 along each sequence, in units of the noise.
struct Process {
  double variance = 0;
  double length = 0;
};

/// The innovations of a Kalman filter (Hartikainen and Sarkka 2010): a triangular map that is exact,
/// and costs a few operations a row.
class Whitening {
 public:
  /// It changes nothing.
  Whitening() = default;
  /// The process enters each row by its loading. Rows that are `blunders` tell nothing of it.
  Whitening(const Sequences& sequences, Process process, View loadings,
            const std::vector<bool>& blunders);

  void apply(std::span<double> values) const;
  void apply_transposed(std::span<double> values) const;
  /// For several columns, row by row in their order. `states` starts empty.
  void apply(std::size_t row, std::span<double> entries, Vector& states) const;
  /// Of the errors' covariance.
  double log_determinant() const { return log_determinant_; }

 private:
  struct Step {
    int slot;
    double decay, turn;  // the state moves by [decay + turn, turn; -turn, decay - turn]
    double loading;
    double inverse_sd;
    std::array<double, 2> gain;

    double innovation(double value, double& level, double& slope) const;
  };

  std::vector<Step> steps_;
  std::size_t slots_ = 0;
  double log_determinant_ = 0;
};

}  // namespace thalweg
