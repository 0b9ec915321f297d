#include "thalweg/river/grid.hpp"

#include <algorithm>

#include "thalweg/core/number.hpp"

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

}  // namespace thalweg
