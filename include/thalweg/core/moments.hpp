// A running mean and variance, which pass over NaN.
#pragma once

#include <cmath>
#include <span>

namespace thalweg {

/// Each statistic is NaN if there are too few values for it.
class Moments {
 public:
  Moments() = default;
  explicit Moments(std::span<const double> values) {
    for (const double value : values) add(value);
  }

  void add(double value) {
    if (std::isnan(value)) return;
    if (count == 0) origin_ = value;
    ++count;
    sum_ += value - origin_;
    squares_ += (value - origin_) * (value - origin_);
  }

  double mean() const { return origin_ + sum_ / count; }
  double variance() const { return std::abs(squares_ - sum_ * sum_ / count) / count; }
  double sample_variance() const { return count > 1 ? variance() * count / (count - 1) : NAN; }

  double count = 0;

 private:
  double origin_ = 0;  // the first value, so that a datum does not swamp the squares
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace thalweg
