#include "thalweg/flow/model.hpp"

#include <algorithm>

namespace thalweg {

std::vector<double> Grid::centres() const {
  std::vector<double> x(cells);
  for (int i = 0; i < cells; ++i) x[i] = centre(i);
  return x;
}

Bracket Grid::locate(double x) const {
  const double position = (x - x_min) / dx() - 0.5;
  const double nearest = std::clamp(std::round(position), 0.0, cells - 1.0);
  if (abs(position - nearest) < 1e-9) return {static_cast<std::size_t>(nearest), 0};
  const double below = std::clamp(std::floor(position), 0.0, cells - 2.0);
  return {static_cast<std::size_t>(below), position - below};
}

double depth_scale(const Model& model) {
  double depth = 0;
  for (std::size_t i = 0; i < model.initial.level.size(); ++i) {
    depth = max(depth, model.initial.level[i] - model.bed[i]);
  }
  for (const int cell : {0, model.grid.cells - 1}) {
    const End& end = cell == 0 ? model.left : model.right;
    if (end.takes_level()) depth = max(depth, std::ranges::max(end.level.values) - model.bed[cell]);
    if (!end.takes_discharge()) continue;
    const auto [least, most] = std::ranges::minmax(end.discharge.values);
    const double peak = max(most, -least);
    if (peak > 0) depth = max(depth, model.section(cell).critical_depth(peak));
  }
  return depth > 0 ? depth : 1;
}

void scale_scheme(Model& model) {
  const double depth = depth_scale(model);
  Scheme& scheme = model.scheme;
  if (scheme.depth == 0) scheme.depth = depth;
  if (scheme.dry_depth == 0) scheme.dry_depth = 1e-5 * depth;
  if (scheme.ripple == 0) {
    scheme.ripple = 2e-4 * std::ranges::min(model.width) * depth * celerity(depth);
  }
}

}  // namespace thalweg
