// How a vector of unknowns stands for the inputs of a prediction.
#pragma once

#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/predict/bias.hpp"

namespace thalweg {

/// A stretch of the unknowns. It has one for each value of its input, one for them all, or a factor
/// for each zone of them.
struct Parameter {
  /// The slice of the flow's inputs that it sets; or else, where its values are.
  std::optional<Input> input;
  std::span<double> (*own_values)(Inputs&) = nullptr;
  /// The derivative of a predicted value by the unknown, at a fixed flow; or null.
  double (*direct_slope)(Kind kind, double predicted) = nullptr;
  bool is_logarithm = false;
  Part part;
  int size = 0;                           // how many values it sets
  std::optional<Latent::Of> latent = {};  // in place of both
  /// If its unknowns are factors: the zone of each value, or -1, and what the factor multiplies.
  std::vector<int> zones = {};
  Vector given = {};

  std::span<double> values(Inputs& inputs) const {
    if (latent) {
      inputs.latents[*latent].resize(part.count);
      return inputs.latents[*latent];
    }
    return input ? values_of(inputs.model, *input) : own_values(inputs);
  }
  bool is_of(Input::Kind kind) const { return input && input->kind == kind; }
  bool is_by_cell() const { return input && input->is_by_cell(); }
  bool is_profile() const { return is_by_cell() && zones.empty() && part.count > 1; }
  bool sets(int value) const { return zones.empty() || zones[value] >= 0; }
  int column(int value) const {
    return part.first + (!zones.empty() ? std::max(zones[value], 0) : part.count > 1 ? value : 0);
  }
  /// The derivative of a value by its unknown, once that is no logarithm.
  double gain(int value) const { return zones.empty() ? 1 : sets(value) ? given[value] : 0; }
  /// Its unknowns at these inputs, likewise.
  Vector read(Inputs& inputs) const;
};

struct ParameterMap {
  int count() const { return parameters.empty() ? 0 : parameters.back().part.end(); }
  /// The first of that kind of input; null if it is known.
  const Parameter* find(Input::Kind kind) const;
  /// All of them; empty if it is known.
  Part of(Input::Kind kind) const;
  /// Those that the unknowns and their biases change.
  InputChoice inputs() const;

  /// The weights of the unknowns in the mean of that input over the channel.
  Vector mean_weights(Input::Kind kind) const;

  Vector read(Inputs inputs) const;
  /// The biases and the latent terms are left to be corrected for.
  void write(View x, Inputs& inputs) const;
  void correct(Inputs& inputs) const;
  /// The unknowns that are biases: the last ones.
  Part bias_part() const {
    return {count() - static_cast<int>(biases.size()), static_cast<int>(biases.size())};
  }
  /// Those that are latent terms, which come just before; or those of them that are patterns.
  Part latent_part(bool patterns_alone = false) const;
  /// The unknowns without the latent terms; and the reverse, with those taken from a whole vector.
  Vector without_latents(View whole) const;
  Vector with_latents(View x, View whole) const;
  /// Null if there is no such term.
  const Latent* find_latent(Latent::Of of) const;
  /// The place of the first such bias among all; -1 if there is none.
  int find_bias(Bias::Of of) const {
    const auto found = std::ranges::find(biases, of, &Bias::of);
    return found == biases.end() ? -1 : static_cast<int>(found - biases.begin());
  }
  /// The unknown that is the bias of a parameter's series; -1 if it has none.
  int bias_of(const Parameter& parameter) const;
  /// The derivative of each corrected input's value by its unknown.
  Vector chain(View x) const;

  /// The change of the corrected model for a change of those values, and its transpose.
  Sensitivity expand(View change, const Inputs& corrected) const;
  Vector reduce(Sensitivity gradient, const Inputs& corrected) const;

  std::vector<Parameter> parameters;
  std::vector<Bias> biases = {};
  std::vector<Latent> latents = {};
  Mesh mesh = {};  // of the inputs that have a value for each cell
};

}  // namespace thalweg
