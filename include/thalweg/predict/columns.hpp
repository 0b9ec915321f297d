// How a vector of unknowns stands for the inputs of a prediction.
#pragma once

#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// All that a prediction depends on.
struct Inputs {
  Model model;
  double surface_factor = 1;  // the mean velocity over the observed one
};

/// A stretch of the unknowns. It has one for each value of its input, or one for them all.
struct Parameter {
  std::function<std::span<double>(Inputs&)> values;
  /// Its place among the flow's derivatives; null if the flow does not depend on it.
  Vector Sensitivity::*through_flow = nullptr;
  /// The derivative of a predicted value by the unknown, at a fixed flow; or null.
  double (*direct_slope)(Kind kind, double predicted) = nullptr;
  bool is_logarithm = false;
  Part part;
  int offset = 0;  // of its values in `through_flow`, if several parameters share that
  int size = 0;    // how many values it sets

  int column(int value) const { return part.first + (part.count > 1 ? value : 0); }
};

struct Columns {
  int count() const { return parameters.empty() ? 0 : parameters.back().part.end(); }
  /// All of that input; empty if it is known.
  Part of(Vector Sensitivity::*input) const;

  Vector read(Inputs inputs) const;
  void write(View x, Inputs& inputs) const;
  /// The derivative of each input's value by its unknown.
  Vector chain(View x) const;

  /// The change of the model for a change of those values, and its transpose.
  Sensitivity expand(View change, const Model& model) const;
  Vector reduce(const Sensitivity& gradient) const;

  std::vector<Parameter> parameters;
};

}  // namespace thalweg
