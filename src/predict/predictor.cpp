#include "thalweg/predict/predictor.hpp"

namespace thalweg {

Predictor::Predictor(Inputs first, const Observations& observations, Columns columns,
                     Options options)
    : inputs{std::move(first)},
      observations{observations},
      columns{std::move(columns)},
      options_{options} {
  map_.emplace(inputs.model, observations, options.memory, work);
}

Vector Predictor::residuals(FlowMap::Keep keep) {
  Vector values = as_observed(map_->predict(keep));
  add_scaled(values, -1, observations.value);
  return values;
}

template <class Visit>
void Predictor::for_each_direct_slope(std::size_t row, View residuals, Visit visit) const {
  for (const Parameter& parameter : columns.parameters) {
    if (parameter.direct_slope == nullptr) continue;
    visit(parameter.part.first,
          parameter.direct_slope(observations.kind[row], residuals[row] + observations.value[row]));
  }
}

Vector Predictor::tangent(View x, View residuals, View direction) {
  Vector change = as_observed(
      map_->push_forward(columns.expand(times(columns.chain(x), direction), inputs.model)));
  for (std::size_t row = 0; row < change.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { change[row] += slope * direction[k]; });
  return change;
}

Vector Predictor::transposed(View x, View residuals, View seeds) {
  Vector result = times(columns.chain(x), columns.reduce(pull_back(seeds)));
  for (std::size_t row = 0; row < seeds.size(); ++row)
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { result[k] += slope * seeds[row]; });
  if (!std::isfinite(sum(result)))
    throw SolveError("the gradient overflowed: the flow is too sensitive over this time window");
  return result;
}

void Predictor::jacobian(View x, View residuals, View factors, Matrix& batch,
                         const RowVisitor& visit) {
  const Vector chain = columns.chain(x);
  const Vector gains = as_observed(Vector(factors.size(), 1.0));
  map_->jacobian(columns, [&](std::size_t row, View entries) {
    const std::span<double> scaled_row = batch[static_cast<int>(row % batch.rows)];
    const double factor = factors[row] * gains[row];
    for (std::size_t k = 0; k < entries.size(); ++k) scaled_row[k] = factor * chain[k] * entries[k];
    for_each_direct_slope(row, residuals,
                          [&](int k, double slope) { scaled_row[k] += factors[row] * slope; });
    visit(row, scaled_row);
  });
}

Sensitivity Predictor::pull_back(View seeds, const StateVisitor& visit) {
  const Vector of_flow = as_observed({seeds.begin(), seeds.end()});
  return options_.continuous ? map_->pull_back_continuous(of_flow, *options_.continuous, visit)
                             : map_->pull_back(of_flow, visit);
}

bool Predictor::step_is_tight() const {
  return options_.cfl && map_->courant() > 0.25 * (3 + *options_.cfl);
}

bool Predictor::shorten_step_if_tight() {
  if (!step_is_tight()) return false;
  int& steps = inputs.model.time.steps;
  steps = static_cast<int>(min(std::ceil(steps * map_->courant() / *options_.cfl), max_steps));
  map_.emplace(inputs.model, observations, options_.memory, work);
  return true;
}

}  // namespace thalweg
