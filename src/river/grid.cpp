#include "thalweg/river/grid.hpp"

#include "thalweg/core/number.hpp"

namespace thalweg {
namespace {

/// Appends `count` evenly spaced centres before `to`, the first of them half a space from `end`.
void add_outer(Vector& points, double end, double to, int count) {
  for (int k = 0; k < count; ++k) points.push_back(std::lerp(end, to, (k + 0.5) / (count + 0.5)));
}

Grid with_outer(double x_min, double x_max, View places, int before, int after) {
  Vector points;
  add_outer(points, x_min, places.front(), before);
  points.insert(points.end(), places.begin(), places.end());
  add_outer(points, x_max, places.back(), after);
  std::reverse(points.end() - after, points.end());
  return {x_min, x_max, static_cast<int>(points.size()), std::move(points)};
}

}  // namespace

Grid Grid::through(double x_min, double x_max, View places) {
  return with_outer(x_min, x_max, places, 1, 1);
}

Vector Grid::centres() const {
  Vector x(cells);
  for (int i = 0; i < cells; ++i) x[i] = centre(i);
  return x;
}

double Grid::face(int f) const {
  return f == 0 ? x_min : f == cells ? x_max : std::midpoint(centre(f - 1), centre(f));
}

double Grid::spacing(int f) const {
  f = std::clamp(f, 1, std::max(cells - 1, 1));
  return is_even() ? dx() : points[f] - points[f - 1];
}

double Grid::shortest() const {
  double least = dx();
  for (int f = 1; f < std::ssize(points); ++f) least = min(least, spacing(f));
  return least;
}

Bracket Grid::locate(double x) const {
  double position = (x - x_min) / dx() - 0.5;
  if (!is_even()) {
    const int f = std::min(static_cast<int>(bracket(points, x).index) + 1, cells - 1);
    position = f - 1 + (x - points[f - 1]) / spacing(f);
  }
  const double nearest = std::clamp(std::round(position), 0.0, cells - 1.0);
  if (abs(position - nearest) < 1e-9) return {static_cast<std::size_t>(nearest), 0};
  const double below = std::clamp(std::floor(position), 0.0, cells - 2.0);
  return {static_cast<std::size_t>(below), position - below};
}

Grid Grid::refined(int factor) const {
  if (is_even()) return {x_min, x_max, factor * cells};
  Vector places{points[1]};
  for (int i = 2; i + 1 < cells; ++i) {
    for (int k = 1; k <= factor; ++k)
      places.push_back(std::lerp(points[i - 1], points[i], 1.0 * k / factor));
  }
  const int outer = 3 * factor - 1;
  return with_outer(x_min, x_max, places, outer / 2, outer - outer / 2);
}

}  // namespace thalweg
