#include "thalweg/river/curve.hpp"

#include <algorithm>
#include <cmath>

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

Curve Curve::splined() const {
  constexpr int parts = 8;  // of an interval: a tide read hourly is then smooth to 0.05% of itself
  const std::size_t count = knots.size();
  // The second derivatives, by Thomas's algorithm. They are zero at the ends and at jumps.
  std::vector<double> bends(count);
  std::vector<double> uppers(count);
  for (std::size_t k = 1; k + 1 < count; ++k) {
    const double before = knots[k] - knots[k - 1];
    const double after = knots[k + 1] - knots[k];
    if (before == 0 || after == 0) continue;
    const double pivot = 2 * (before + after) - before * uppers[k - 1];
    const double turn = (values[k + 1] - values[k]) / after - (values[k] - values[k - 1]) / before;
    uppers[k] = after / pivot;
    bends[k] = (6 * turn - before * bends[k - 1]) / pivot;
  }
  for (std::size_t k = count - 1; k-- > 0;) bends[k] -= uppers[k] * bends[k + 1];
  Curve smooth{{knots[0]}, {values[0]}};
  for (std::size_t k = 0; k + 1 < count; ++k) {
    const double span = knots[k + 1] - knots[k];
    for (int part = span > 0 ? 1 : parts; part <= parts; ++part) {
      const double share = 1.0 * part / parts;
      smooth.knots.push_back(std::lerp(knots[k], knots[k + 1], share));
      smooth.values.push_back(std::lerp(values[k], values[k + 1], share) -
                              span * span / 6 * share * (1 - share) *
                                  ((2 - share) * bends[k] + (1 + share) * bends[k + 1]));
    }
  }
  return smooth;
}

Curve Curve::stepped() const {
  Curve stairs{{knots[0]}, {values[0]}};
  for (std::size_t k = 1; k < knots.size(); ++k) {
    if (knots[k] > knots[k - 1] && values[k] != values[k - 1]) {
      stairs.knots.push_back(knots[k]);
      stairs.values.push_back(values[k - 1]);
    }
    stairs.knots.push_back(knots[k]);
    stairs.values.push_back(values[k]);
  }
  return stairs;
}

}  // namespace thalweg
