// The flow of a fitted river under other boundary values, with its band. See docs/forecasts.md.
#pragma once

#include "thalweg/forecast/scenario.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// What changes is time by place, and is kept by kind.
struct FlowForecast {
  struct Label {
    std::string river, reach, station;
  };

  std::string name;
  Vector x;  // m
  std::vector<Label> labels;
  Vector t;                           // s; NaN for a steady flow
  std::vector<std::string> profiles;  // of a project, by time
  FlowFields value, low, high;        // of the mean draw; and the 2.5% and 97.5% points
  /// The discharge over the largest that was fitted at its place; NaN where none was.
  Vector beyond;
  std::vector<std::string> warnings;
};

/// `fit` has draws, and is of this problem. Throws SolveError.
std::vector<FlowForecast> make_forecasts(const Problem& problem, const Result& fit,
                                         std::span<const Scenario> scenarios);

}  // namespace thalweg
