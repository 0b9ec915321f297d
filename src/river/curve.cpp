#include "thalweg/river/curve.hpp"

#include <algorithm>

namespace thalweg {

Bracket bracket(std::span<const double> knots, double at) {
  if (at >= knots.back()) return {knots.size() - 1, 0};
  if (at <= knots.front()) return {0, 0};
  // Most series are evenly spaced, and every step asks.
  const double share = (at - knots.front()) / (knots.back() - knots.front());
  auto above =
      share < 1 ? static_cast<std::size_t>(share * static_cast<double>(knots.size() - 1)) + 1 : 1;
  if (!(above < knots.size() && knots[above - 1] <= at && at < knots[above]))
    above = static_cast<std::size_t>(std::ranges::upper_bound(knots, at) - knots.begin());
  return {above - 1, (at - knots[above - 1]) / (knots[above] - knots[above - 1])};
}

double interpolate(std::span<const double> values, Bracket place) {
  const double below = values[place.index];
  return place.weight == 0 ? below : below + place.weight * (values[place.index + 1] - below);
}

void distribute(std::span<double> values, Bracket place, double amount) {
  values[place.index] += (1 - place.weight) * amount;
  if (place.weight != 0) values[place.index + 1] += place.weight * amount;
}

Bracket Curve::near(double at, std::size_t& knot) const {
  if (knots.size() == 1) return {};
  constexpr std::size_t reach = 32;
  knot = std::min(knot, knots.size() - 1);
  const std::size_t first = knot - std::min(knot, reach);
  const auto window = std::span{knots}.subspan(first, std::min(knot + reach, knots.size()) - first);
  Bracket place;
  if (at > window.front() && at < window.back()) {
    while (knots[knot] > at) --knot;
    while (knots[knot + 1] <= at) ++knot;
    place = {knot, (at - knots[knot]) / (knots[knot + 1] - knots[knot])};
  } else {
    place = bracket(knots, at);
  }
  knot = place.index;
  return place;
}

Curve Curve::at(const std::vector<double>& places) const {
  Curve other{places, places};
  for (double& value : other.values) value = (*this)(value);
  return other;
}

std::vector<double> linspace(double first, double last, std::size_t count) {
  std::vector<double> points(count, first);
  for (std::size_t i = 1; i < count; ++i) {
    points[i] = first + (last - first) * static_cast<double>(i) / static_cast<double>(count - 1);
  }
  if (count > 1) points.back() = last;
  return points;
}

}  // namespace thalweg
