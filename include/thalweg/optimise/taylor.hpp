// The Taylor test of a gradient.
#pragma once

#include <functional>
#include <vector>

namespace thalweg {

struct TaylorTest {
  struct Row {
    double step;
    double change;     // f(step) - f(0)
    double remainder;  // what the slope leaves of it
    double order;      // since the row before; NaN in the first
  };
  std::vector<Row> rows;  // down to the rounding of f
  double order;           // at the smallest steps; NaN if f is linear to rounding

  bool passed() const { return !(order < 1.9); }
};

/// Tests `slope` as the derivative of f at 0.
TaylorTest taylor_test(const std::function<double(double)>& f, double slope);

}  // namespace thalweg
