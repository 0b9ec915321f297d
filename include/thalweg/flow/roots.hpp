// Roots of functions that rise, and their derivatives.
#pragma once

#include <algorithm>
#include <utility>

#include "thalweg/core/number.hpp"

namespace thalweg {

/// Relative. A root that is differentiated must be one to rounding.
inline constexpr double exact_root = 1e-10;

/// Where an increasing function turns positive above `low`, from a guess of the distance. By the
/// Illinois method.
template <class Function>
double root_above(double low, double distance, Function function, double precision = 1e-6) {
  double below = function(low);
  if (!(below < 0)) return low;
  double high = low + distance;
  double above = function(high);
  for (int i = 0; i < 60 && !(above > 0); ++i) {
    low = std::exchange(high, high + (distance *= 2));
    below = std::exchange(above, function(high));
  }
  for (int i = 0, side = 0; i < 60 && high - low > precision * high; ++i) {
    const double at = std::lerp(low, high, std::clamp(below / (below - above), 0.001, 0.999));
    const double value = function(at);
    if (abs(value) < 1e-3 * precision) return at;
    if (std::exchange(side, value > 0 ? 1 : -1) * value > 0) (value > 0 ? below : above) *= 0.5;
    (value > 0 ? high : low) = at;
    (value > 0 ? above : below) = value;
  }
  return 0.5 * (low + high);
}

/// The same to rounding, on whichever side of a guess it lies.
template <class Function>
double root_near(double guess, double distance, Function function) {
  const double way = function(guess) < 0 ? 1 : -1;
  return guess + way * root_above(
                           0, distance,
                           [&](double off) { return way * function(guess + way * off); },
                           exact_root);
}

/// A function of numbers with slopes, as one of plain numbers.
template <class T, class Function>
auto plain(Function function) {
  return [function](double at) { return value_of(function(T{at})); };
}

/// A root with the slopes that keep it one, by the implicit function theorem.
template <class T, class Function>
T with_slopes(double root, Function function) {
  if constexpr (std::is_same_v<T, double>) {
    return root;
  } else {
    const T held = function(T{root});
    const double rise = function(T::variable(root, 0)).slope[0] - held.slope[0];
    return rise > 0 ? root - (held - held.value) / rise : T{root};
  }
}

/// The root above `low`, with its slopes; or `low`, if the function is positive there.
template <class T, class Function>
T rise_from(const T& low, double distance, Function function) {
  const double base = value_of(low);
  const double off = root_above(
      0, distance, [&](double at) { return value_of(function(T{base + at})); }, exact_root);
  return off > 0 ? with_slopes<T>(base + off, function) : low;
}

/// Through (knots, values), and held beyond them.
template <class T, class Table>
T looked_up(const Table& knots, const Table& values, const T& at) {
  const auto above = std::ranges::upper_bound(knots, value_of(at)) - knots.begin();
  if (above == 0 || above == std::ssize(knots))
    return T{above == 0 ? values.front() : values.back()};
  return values[above - 1] + (at - knots[above - 1]) * ((values[above] - values[above - 1]) /
                                                        (knots[above] - knots[above - 1]));
}

/// Of a positive number.
template <class T>
T power(const T& base, double exponent) {
  const double value = std::pow(value_of(base), exponent);
  if constexpr (std::is_same_v<T, double>) {
    return value;
  } else {
    return base.chain(value, exponent * value / base.value);
  }
}

}  // namespace thalweg
