#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {
namespace {

constexpr std::array frictions{of_manning, of_plains};

/// What the factors on an n multiply. Plains without an n have the channel's.
Input source_of(Input input, const Inputs& corrected) {
  return corrected.plain_manning[1].empty() ? of_manning : input;
}

}  // namespace

Vector Parameter::read(Inputs& inputs) const {
  const View own = values(inputs);
  if (zones.empty()) return {own.begin(), own.begin() + part.count};
  Vector factors(part.count);
  for (int i = 0; i < std::ssize(own); ++i) {
    if (sets(i)) factors[zones[i]] = own[i] / given[i];
  }
  return factors;
}

const Parameter* ParameterMap::find(Input::Kind kind) const {
  const auto found =
      std::ranges::find_if(parameters, [&](const Parameter& own) { return own.is_of(kind); });
  return found == parameters.end() ? nullptr : &*found;
}

Part ParameterMap::of(Input::Kind kind) const {
  Part all;
  for (const Parameter& parameter : parameters) {
    if (parameter.is_of(kind))
      all = {all ? all.first : parameter.part.first, all.count + parameter.part.count};
  }
  return all;
}

Part ParameterMap::latent_part(bool patterns_alone) const {
  int count = 0;
  for (const Latent& term : latents)
    count += term.is_pattern() || !patterns_alone ? term.part.count : 0;
  return {bias_part().first - count, count};
}

Vector ParameterMap::without_latents(View whole) const {
  Vector x{whole.begin(), whole.end()};
  x.erase(x.begin() + latent_part().first, x.begin() + latent_part().end());
  return x;
}

Vector ParameterMap::with_latents(View x, View whole) const {
  Vector all{x.begin(), x.end()};
  const View latent = latent_part().of(whole);
  all.insert(all.begin() + latent_part().first, latent.begin(), latent.end());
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
  for (const Latent& term : latents) {
    if (term.of == Latent::plains) chosen.add(of_plains);
  }
  return chosen;
}

Vector ParameterMap::mean_weights(Input::Kind kind) const {
  Vector weights(count());
  const Parameter* parameter = find(kind);
  if (parameter == nullptr) return weights;
  const Vector shares = parameter->part.count > 1 ? mesh.shares() : Vector{1};
  for (int i = 0; i < std::ssize(shares); ++i) {
    if (shares.size() == 1 || parameter->sets(i)) weights[parameter->column(i)] += shares[i];
  }
  return weights;
}

Vector ParameterMap::read(Inputs inputs) const {
  Vector x;
  for (const Parameter& parameter : parameters) {
    for (const double value : parameter.read(inputs))
      x.push_back(parameter.is_logarithm ? std::log(value) : value);
  }
  return x;
}

void ParameterMap::write(View x, Inputs& inputs) const {
  for (const Parameter& parameter : parameters) {
    const std::span<double> values = parameter.values(inputs);
    for (int i = 0; i < std::ssize(values); ++i) {
      const double unknown = x[parameter.column(i)];
      if (parameter.sets(i))
        values[i] = parameter.gain(i) * (parameter.is_logarithm ? std::exp(unknown) : unknown);
    }
  }
}

void ParameterMap::correct(Inputs& inputs) const {
  inputs.bias_slopes.clear();
  for (std::size_t k = 0; k < biases.size(); ++k)
    inputs.bias_slopes.push_back(biases[k].correct(inputs, inputs.biases[k]));
  if (latents.empty() || latents[0].is_pattern()) return;
  Model& model = inputs.model;
  if (const Latent* ungauged = find_latent(Latent::inflow)) inputs.inflow_knots = ungauged->knots;
  inputs.plain_manning = {model.manning, model.floodplain_manning};
  for (const int k : {1, 0}) {
    if (k == 1 && find_latent(Latent::plains) == nullptr) continue;
    Vector& factors = inputs.manning_factors[k];
    factors.assign(model.mesh.cells, 0);
    for (const Latent& term : latents) {
      if (term.acts_on(frictions[k]))
        add_scaled(factors, 1, term.on_cells(inputs.latents[term.of], model.mesh));
    }
    for (double& factor : factors) factor = std::exp(factor);
    (k == 0 ? model.manning : model.floodplain_manning) =
        times(k == 0 ? model.manning : model.plains_manning(), factors);
  }
}

const Latent* ParameterMap::find_latent(Latent::Of of) const {
  const auto found = std::ranges::find(latents, of, &Latent::of);
  return found == latents.end() ? nullptr : &*found;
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
  if (!corrected.manning_factors[1].empty() &&
      (changed.has(of_manning) || max_abs(latent_part().of(change)) > 0))
    changed.add(of_plains);
  Sensitivity result{corrected.model, changed};
  for (const Parameter& parameter : parameters) {
    if (!parameter.input) continue;
    const std::span<double> values = result[*parameter.input];
    for (int i = 0; i < std::ssize(values); ++i)
      values[i] = parameter.gain(i) * change[parameter.column(i)];
  }
  for (std::size_t k = 0; k < biases.size(); ++k) {
    if (const auto input = biases[k].input())
      add_scaled(result[*input], deviations[k], corrected.bias_slopes[k]);
  }
  for (const int k : {1, 0}) {
    if (corrected.manning_factors[k].empty()) continue;
    const Input input = frictions[k];
    Vector own = times(result[source_of(input, corrected)], corrected.manning_factors[k]);
    for (const Latent& term : latents) {
      if (term.acts_on(input) && max_abs(term.part.of(change)) > 0)
        add_scaled(
            own, 1,
            times(term.on_cells(term.part.of(change), mesh), values_of(corrected.model, input)));
    }
    std::ranges::copy(own, result[input].begin());
  }
  return result;
}

Vector ParameterMap::reduce(Sensitivity gradient, const Inputs& corrected) const {
  Vector result(count());
  for (const int k : {0, 1}) {
    if (corrected.manning_factors[k].empty()) continue;
    const Input input = frictions[k];
    const Vector slopes{gradient[input].begin(), gradient[input].end()};
    const Vector by_logarithm = times(slopes, values_of(corrected.model, input));
    for (const Latent& term : latents) {
      if (term.acts_on(input))
        term.part.assign(
            result, plus(term.part.of(result), 1, term.on_cells_transposed(by_logarithm, mesh)));
    }
    std::ranges::fill(gradient[input], 0.0);
    add_scaled(gradient[source_of(input, corrected)], 1,
               times(slopes, corrected.manning_factors[k]));
  }
  for (const Parameter& parameter : parameters) {
    if (!parameter.input) continue;
    const View slopes = gradient[*parameter.input];
    for (int i = 0; i < parameter.size; ++i)
      result[parameter.column(i)] += parameter.gain(i) * slopes[i];
  }
  for (std::size_t k = 0; k < biases.size(); ++k) {
    if (const auto input = biases[k].input())
      result[bias_part().first + k] = dot(gradient[*input], corrected.bias_slopes[k]);
  }
  return result;
}

}  // namespace thalweg
