// A function that is linear between knots: a series in time, a profile, or a rating.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace thalweg {

/// A place between entries `index` and `index + 1`; `weight` is the share of the latter.
struct Bracket {
  std::size_t index = 0;
  double weight = 0;
};

/// Where `at` lies among ascending knots, held at the first and the last.
Bracket bracket(std::span<const double> knots, double at);

double interpolate(std::span<const double> values, Bracket place);

/// The transpose of interpolate: shares `amount` between the two entries.
void distribute(std::span<double> values, Bracket place, double amount);

struct Curve {
  std::vector<double> knots;  // ascending; a repeated knot is a jump
  std::vector<double> values;

  static Curve constant(double value) { return {{0.0}, {value}}; }
  double operator()(double at) const { return interpolate(values, bracket(knots, at)); }
  /// Where `at` lies, found quickly when asked in order: `knot` is where the last answer lay.
  Bracket near(double at, std::size_t& knot) const;
  /// Through its values at other knots.
  Curve at(const std::vector<double>& places) const;
  /// With further knots, on the natural cubic spline through each stretch between its jumps.
  Curve splined() const;
  /// With each value held until the next knot.
  Curve stepped() const;
};

/// Whether a value is in [first, last], give or take the rounding of a printed number.
inline bool is_within(double value, double first, double last) {
  const double rounding = 1e-9 * (last - first);
  return value >= first - rounding && value <= last + rounding;
}

/// `count` evenly spaced numbers, both ends included.
std::vector<double> linspace(double first, double last, std::size_t count);

}  // namespace thalweg
