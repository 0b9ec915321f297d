// The shape of a study: its members are every combination of the rows of its axes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "thalweg/core/dense.hpp"

namespace thalweg {

/// Keys whose values vary together. Checkpoints store the kind's number.
struct AxisShape {
  enum class Kind { lhs, sobol, saltelli, list, table };

  Kind kind;
  std::size_t rows;
  std::size_t keys;

  bool is_sampled() const { return kind < Kind::list; }
  /// Saltelli's rows for one sample are a point A, a point B, and A with each key in turn from B.
  std::size_t rows_per_sample() const { return kind == Kind::saltelli ? keys + 2 : 1; }
  std::size_t samples() const { return rows / rows_per_sample(); }
};

/// Boost's direction numbers reach further, but no study does.
inline constexpr std::size_t most_sampled_keys = 1000;

/// The rows of a sampled axis, in (0, 1). But for a Latin hypercube, more rows extend fewer.
Matrix sample_unit_cube(const AxisShape& axis, std::uint64_t seed);

}  // namespace thalweg
