#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

Part ParameterMap::of(Vector Sensitivity::*input) const {
  Part all;
  for (const Parameter& parameter : parameters) {
    if (parameter.through_flow == input)
      all = {all ? all.first : parameter.part.first, all.count + parameter.part.count};
  }
  return all;
}

Vector ParameterMap::mean_weights(Vector Sensitivity::*input) const {
  Vector weights(count());
  const Part part = of(input);
  part.assign(weights, part.count > 1 ? grid.shares() : Vector{1});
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
  for (std::size_t k = 0; k < biases.size(); ++k) biases[k].correct(inputs, inputs.biases[k]);
}

int ParameterMap::bias_of(const Parameter& parameter) const {
  const bool is_inflow = parameter.through_flow == &Sensitivity::inflow;
  if (!is_inflow && parameter.through_flow != &Sensitivity::lateral) return -1;
  const auto found = std::ranges::find_if(biases, [&](const Bias& bias) {
    return bias.of == (is_inflow ? Bias::Of::discharge : Bias::Of::lateral) &&
           bias.index == parameter.offset / parameter.size;
  });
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

Sensitivity ParameterMap::expand(View change, const Model& model) const {
  Sensitivity result{model};
  for (const Parameter& parameter : parameters) {
    if (parameter.through_flow == nullptr) continue;
    Vector& values = result.*parameter.through_flow;
    for (int i = 0; i < parameter.size; ++i)
      values[parameter.offset + i] = change[parameter.column(i)];
  }
  return result;
}

Vector ParameterMap::reduce(const Sensitivity& gradient) const {
  Vector result(count());
  for (const Parameter& parameter : parameters) {
    if (parameter.through_flow == nullptr) continue;
    const Vector& slopes = gradient.*parameter.through_flow;
    for (int i = 0; i < parameter.size; ++i)
      result[parameter.column(i)] += slopes[parameter.offset + i];
  }
  return result;
}

}  // namespace thalweg
