#include "thalweg/inverse/parameters.hpp"

#include <limits>

#include "thalweg/flow/start.hpp"

namespace thalweg {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The ends' own scale stands in for a channel that starts dry.
double mean_wet_depth(const Model& model) {
  const Start start{model};
  Vector depths;
  for (int i = 0; i < model.grid.cells; ++i) {
    const double depth =
        model.section(i).depth(StateLayout{model.grid.cells}.area(start.state().data())[i]);
    if (depth > model.scheme.thin_depth()) depths.push_back(depth);
  }
  return depths.empty() ? model.scheme.depth : mean(depths);
}

}  // namespace

Parameters::Parameters(const Problem& problem)
    : columns_{problem.unknowns, problem.model},
      initial_level_{problem.model.initial.level},
      depth_{mean_wet_depth(problem.model)},
      first_guess_{read(problem.model, problem.surface_factor)},
      scales_(size(), 1.0),
      bounds_{Vector(size(), -unbounded), Vector(size(), unbounded)} {
  const Model& model = problem.model;
  const auto fill = [&](Vector& values, Part part, double value) {
    part.assign(values, Vector(part.count, value));
  };
  fill(scales_, columns_.bed, depth_);
  fill(scales_, columns_.inflow, max_abs(model.left.discharge.values));

  const PriorSettings& prior = problem.prior;
  if (!prior.bed_min.empty()) columns_.bed.assign(bounds_.lower, prior.bed_min);
  if (!prior.bed_max.empty()) columns_.bed.assign(bounds_.upper, prior.bed_max);
  fill(bounds_.lower, columns_.manning, std::log(prior.manning_min));
  fill(bounds_.upper, columns_.manning, std::log(prior.manning_max));
}

Vector Parameters::read(const Model& model, double surface_factor) const {
  Vector x(size());
  columns_.bed.assign(x, model.bed);
  for (int i = 0; i < columns_.manning.count; ++i)
    x[columns_.manning_column(i)] = std::log(model.manning[i]);
  columns_.inflow.assign(x, model.left.discharge.values);
  columns_.surface.assign(x, Vector{std::log(surface_factor)});
  return x;
}

void Parameters::write(View x, Model& model) const {
  std::ranges::copy(columns_.bed.of(x), model.bed.begin());
  for (int i = 0; columns_.manning && i < model.grid.cells; ++i)
    model.manning[i] = std::exp(x[columns_.manning_column(i)]);
  std::ranges::copy(columns_.inflow.of(x), model.left.discharge.values.begin());
}

Vector Parameters::chain(View x) const {
  Vector factors(size(), 1.0);
  for (int i = columns_.manning.first; i < columns_.manning.end(); ++i) factors[i] = std::exp(x[i]);
  return factors;
}

double Parameters::headroom(int cell, double bed) const {
  if (initial_level_.empty() || initial_level_[cell] - bed < 0.01 * depth_) return unbounded;
  return initial_level_[cell] - bed + 0.01 * depth_;
}

Box Parameters::reach(View x) const {
  Box box{plus(bounds_.lower, -1, x), plus(bounds_.upper, -1, x)};
  for (int i = 0; i < size(); ++i) {
    box.lower[i] = max(box.lower[i], -scales_[i]);
    box.upper[i] = min(box.upper[i], scales_[i]);
  }
  for (int i = 0; i < columns_.bed.count; ++i)
    box.upper[i] = min(box.upper[i], 0.8 * headroom(i, x[i]));
  return box;
}

bool Parameters::dries(View x, View trial) const {
  for (int i = 0; i < columns_.bed.count; ++i) {
    if (trial[i] - x[i] > headroom(i, x[i])) return true;
  }
  return false;
}

}  // namespace thalweg
