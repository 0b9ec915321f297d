#include "thalweg/predict/columns.hpp"

namespace thalweg {

Part Columns::of(Vector Sensitivity::*input) const {
  Part all;
  for (const Parameter& parameter : parameters) {
    if (parameter.through_flow == input)
      all = {all ? all.first : parameter.part.first, all.count + parameter.part.count};
  }
  return all;
}

Vector Columns::read(Inputs inputs) const {
  Vector x;
  for (const Parameter& parameter : parameters) {
    for (const double value : parameter.values(inputs).first(parameter.part.count))
      x.push_back(parameter.is_logarithm ? std::log(value) : value);
  }
  return x;
}

void Columns::write(View x, Inputs& inputs) const {
  for (const Parameter& parameter : parameters) {
    const std::span<double> values = parameter.values(inputs);
    for (int i = 0; i < std::ssize(values); ++i) {
      const double unknown = x[parameter.column(i)];
      values[i] = parameter.is_logarithm ? std::exp(unknown) : unknown;
    }
  }
}

Vector Columns::chain(View x) const {
  Vector factors;
  for (const Parameter& parameter : parameters) {
    for (const double unknown : parameter.part.of(x))
      factors.push_back(parameter.is_logarithm ? std::exp(unknown) : 1);
  }
  return factors;
}

Sensitivity Columns::expand(View change, const Model& model) const {
  Sensitivity result{model};
  for (const Parameter& parameter : parameters) {
    if (parameter.through_flow == nullptr) continue;
    Vector& values = result.*parameter.through_flow;
    for (int i = 0; i < parameter.size; ++i)
      values[parameter.offset + i] = change[parameter.column(i)];
  }
  return result;
}

Vector Columns::reduce(const Sensitivity& gradient) const {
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
