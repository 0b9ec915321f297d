// An inversion as its deck states it. Plain data.
#pragma once

#include <memory>
#include <optional>

#include "thalweg/flow/adjoint_continuous.hpp"
#include "thalweg/inverse/observations.hpp"

namespace thalweg {

struct Unknowns {
  bool bed = true;
  bool manning = false;  // one value
};

enum class Optimizer { descent };
enum class Gradient { continuous };

/// The readings of the paper's method. What is unset follows the flow regime.
struct PaperChoices {
  std::optional<bool> initial_term;
  std::optional<AdjointEnds> adjoint_ends;
  bool pin_ends = true;
};

/// Observations made from a known truth.
struct Twin {
  Model truth;   // on the finer grid
  Vector bed;    // m: the truth at the inversion's own cell centres
  double noise;  // relative to the rms of the signal
  std::uint64_t seed;
  std::vector<Kind> kinds;
  Vector gauges;                 // m; every cell if empty
  Vector times;                  // s; every step if empty
  std::array<double, 4> errors;  // stated, by kind; 0 if not
};

struct OutputRequest {
  Vector times;         // s
  Vector gauges;        // m
  bool details = true;  // the flow, the fit and the iterates
  bool histories = false;
};

struct Problem {
  Model model;  // with the first guess, and no step count unless the step is fixed
  double cfl = 0.8;
  std::shared_ptr<const Observations> observations;  // or else a twin
  std::optional<Twin> twin;
  Unknowns unknowns;
  Optimizer optimizer = Optimizer::descent;
  Gradient gradient = Gradient::continuous;
  PaperChoices paper;
  int max_iterations = 100;
  double tolerance = 1e-10;
  OutputRequest output;
};

}  // namespace thalweg
