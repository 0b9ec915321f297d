// How a vector of unknowns stands for the inputs of a prediction.
#pragma once

#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/predict/bias.hpp"

namespace thalweg {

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

struct ParameterMap {
  int count() const { return parameters.empty() ? 0 : parameters.back().part.end(); }
  /// All of that input; empty if it is known.
  Part of(Vector Sensitivity::*input) const;

  /// The weights of the unknowns in the mean of that input over the channel.
  Vector mean_weights(Vector Sensitivity::*input) const;

  Vector read(Inputs inputs) const;
  /// The biases are left to be corrected for.
  void write(View x, Inputs& inputs) const;
  void correct(Inputs& inputs) const;
  /// The unknowns that are biases: the last ones.
  Part bias_part() const {
    return {count() - static_cast<int>(biases.size()), static_cast<int>(biases.size())};
  }
  /// The unknown that is the bias of a parameter's series; -1 if it has none.
  int bias_of(const Parameter& parameter) const;
  /// The derivative of each corrected input's value by its unknown.
  Vector chain(View x) const;

  /// The change of the model for a change of those values, and its transpose.
  Sensitivity expand(View change, const Model& model) const;
  Vector reduce(const Sensitivity& gradient) const;

  std::vector<Parameter> parameters;
  std::vector<Bias> biases = {};
  Grid grid = {};  // of the inputs that have a value for each cell
};

}  // namespace thalweg
