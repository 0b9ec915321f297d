// Small operations on vectors of doubles.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace thalweg {

using Vector = std::vector<double>;
using View = std::span<const double>;

/// A stretch of a vector.
struct Part {
  int first = 0;
  int count = 0;

  int end() const { return first + count; }
  explicit operator bool() const { return count > 0; }
  View of(View all) const { return all.subspan(first, count); }
  void assign(Vector& all, View values) const {
    std::copy_n(values.begin(), count, all.begin() + first);
  }
};

inline double sum(View a) { return std::reduce(a.begin(), a.end()); }
inline double mean(View a) { return sum(a) / static_cast<double>(a.size()); }
inline double dot(View a, View b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}
inline double norm(View a) { return std::sqrt(dot(a, a)); }
inline double rms(View a) { return std::sqrt(dot(a, a) / static_cast<double>(a.size())); }

inline double max_abs(View a) {
  double largest = 0;
  for (const double value : a) largest = std::max(largest, std::abs(value));
  return largest;
}

/// a += factor b.
inline void add_scaled(std::span<double> a, double factor, View b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
}

/// a + factor b.
inline Vector plus(View a, double factor, View b) {
  Vector result(a.begin(), a.end());
  add_scaled(result, factor, b);
  return result;
}

/// The element-wise product.
inline Vector times(View a, View b) {
  Vector result(a.begin(), a.end());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] *= b[i];
  return result;
}

inline Vector scaled(Vector a, double factor) {
  for (double& value : a) value *= factor;
  return a;
}

inline Vector pick(View values, std::span<const std::size_t> indices) {
  Vector picked(indices.size());
  for (std::size_t i = 0; i < picked.size(); ++i) picked[i] = values[indices[i]];
  return picked;
}

/// The value that a fraction of `values` lies below, interpolated between ranks.
inline double quantile(Vector values, double fraction) {
  const double rank = fraction * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double above =
      below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
  return *below + (rank - std::floor(rank)) * (above - *below);
}

}  // namespace thalweg
