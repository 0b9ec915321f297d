#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

Part ParameterMap::of(Input::Kind kind) const {
  Part all;
  for (const Parameter& parameter : parameters) {
    if (parameter.is_of(kind))
      all = {all ? all.first : parameter.part.first, all.count + parameter.part.count};
  }
  return all;
}

InputChoice ParameterMap::inputs() const {
  InputChoice chosen;
  for (const Parameter& parameter : parameters) {
    if (parameter.input) chosen.add(*parameter.input);
  }
  for (const Bias& bias : biases) {
    if (const std::optional<Input> input = bias.input()) chosen.add(*input);
  }
  return chosen;
}

Vector ParameterMap::mean_weights(Input::Kind kind) const {
  Vector weights(count());
  const Part part = of(kind);
  part.assign(weights, part.count > 1 ? mesh.shares() : Vector{1});
  return weights;
}

Vector ParameterMap::read(Inputs inputs) const {
  Vector x;
  for (const Parameter& parameter : parameters) {
    for (const double value : parameter.values(inputs).first(parameter.part.count))
      x.push_back(parameter.is_logarithm ? std::log(value) : value);
  }
  return x;
}

void ParameterMap::write(View x, Inputs& inputs) const {
  for (const Parameter& parameter : parameters) {
    const std::span<double> values = parameter.values(inputs);
    for (int i = 0; i < std::ssize(values); ++i) {
      const double unknown = x[parameter.column(i)];
      values[i] = parameter.is_logarithm ? std::exp(unknown) : unknown;
    }
  }
}

void ParameterMap::correct(Inputs& inputs) const {
  inputs.bias_slopes.clear();
  for (std::size_t k = 0; k < biases.size(); ++k)
    inputs.bias_slopes.push_back(biases[k].correct(inputs, inputs.biases[k]));
}

int ParameterMap::bias_of(const Parameter& parameter) const {
  if (!parameter.input || parameter.is_by_cell()) return -1;
  const auto found = std::ranges::find(biases, parameter.input, &Bias::input);
  return found == biases.end() ? -1 : bias_part().first + static_cast<int>(found - biases.begin());
}

Vector ParameterMap::chain(View x) const {
  Vector factors;
  for (const Parameter& parameter : parameters) {
    const int own = bias_of(parameter);
    const Bias* bias = own < 0 ? nullptr : &biases[own - bias_part().first];
    const double gain = bias != nullptr && bias->is_factor ? bias->corrected(1, x[own]) : 1;
    for (const double unknown : parameter.part.of(x))
      factors.push_back(parameter.is_logarithm ? std::exp(unknown) : gain);
  }
  return factors;
}

Sensitivity ParameterMap::expand(View change, const Inputs& corrected) const {
  const View deviations = bias_part().of(change);
  InputChoice changed;
  for (const Parameter& parameter : parameters) {
    if (parameter.input && max_abs(parameter.part.of(change)) > 0) changed.add(*parameter.input);
  }
  for (std::size_t k = 0; k < biases.size(); ++k) {
    if (const auto input = biases[k].input(); input && deviations[k] != 0) changed.add(*input);
  }
  Sensitivity result{corrected.model, changed};
  for (const Parameter& parameter : parameters) {
    if (!parameter.input) continue;
    const std::span<double> values = result[*parameter.input];
    for (int i = 0; i < std::ssize(values); ++i) values[i] = change[parameter.column(i)];
  }
  for (std::size_t k = 0; k < biases.size(); ++k) {
    if (const auto input = biases[k].input())
      add_scaled(result[*input], deviations[k], corrected.bias_slopes[k]);
  }
  return result;
}

Vector ParameterMap::reduce(const Sensitivity& gradient, const Inputs& corrected) const {
  Vector result(count());
  for (const Parameter& parameter : parameters) {
    if (!parameter.input) continue;
    const View slopes = gradient[*parameter.input];
    for (int i = 0; i < parameter.size; ++i) result[parameter.column(i)] += slopes[i];
  }
  for (std::size_t k = 0; k < biases.size(); ++k) {
    if (const auto input = biases[k].input())
      result[bias_part().first + k] = dot(gradient[*input], corrected.bias_slopes[k]);
  }
  return result;
}

}  // namespace thalweg
