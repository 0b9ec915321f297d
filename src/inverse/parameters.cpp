#include "thalweg/inverse/parameters.hpp"

#include <limits>

namespace thalweg {
namespace {
constexpr double unbounded = std::numeric_limits<double>::infinity();
}

Parameters::Parameters(const Unknowns& unknowns, const Model& model)
    : columns_{unknowns, model},
      initial_level_{model.initial.level},
      depth_{depth_scale(model)},
      scales_(size(), 1.0),
      bounds_{Vector(size(), -unbounded), Vector(size(), unbounded)} {
  columns_.bed.assign(scales_, Vector(size(), depth_));
  columns_.inflow.assign(scales_, Vector(size(), max_abs(model.left.discharge.values)));
  // Far beyond any channel; they only keep an unconstrained n finite.
  columns_.manning.assign(bounds_.lower, Vector(size(), std::log(1e-6)));
  columns_.manning.assign(bounds_.upper, Vector(size(), std::log(10.0)));
}

Vector Parameters::read(const Model& model) const {
  Vector x(size());
  columns_.bed.assign(x, model.bed);
  for (int i = 0; i < columns_.manning.count; ++i)
    x[columns_.manning_column(i)] = std::log(model.manning[i]);
  columns_.inflow.assign(x, model.left.discharge.values);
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
