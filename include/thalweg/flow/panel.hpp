// Columns of a Jacobian that advance together, in double precision or in single, which is twice as
// fast.
#pragma once

#include "thalweg/core/vectors.hpp"
#include "thalweg/flow/kernel.hpp"

namespace thalweg {

/// The changes of some fields by panel_columns directions.
template <class Real>
class PanelOf {
 public:
  PanelOf() = default;
  PanelOf(int cells, int fields)
      : fields_{fields}, values_(static_cast<std::size_t>(cells + 4) * fields * panel_columns) {}
  template <class Other>
  explicit PanelOf(const PanelOf<Other>& other)
      : fields_{other.fields_}, values_(other.values_.begin(), other.values_.end()) {}

  explicit operator bool() const { return !values_.empty(); }
  Real* row(int cell, int field = 0) { return &values_[offset(cell, field)]; }
  const Real* row(int cell, int field = 0) const { return &values_[offset(cell, field)]; }
  void clear() { std::ranges::fill(values_, Real{0}); }

 private:
  template <class Other>
  friend class PanelOf;

  int offset(int cell, int field) const { return ((cell + 2) * fields_ + field) * panel_columns; }

  int fields_ = 0;
  Aligned<Real> values_;
};

using Panel = PanelOf<double>;

/// Adds a multiple of one row of a panel to another.
template <class Sum, class Real>
void add_row(Sum* __restrict sum, double factor, const Real* __restrict row) {
  for (int k = 0; k < panel_columns; ++k)
    sum[k] += static_cast<Sum>(factor) * static_cast<Sum>(row[k]);
}

/// Slopes in the precision of the panels that they multiply.
class RoundedSlopes {
 public:
  /// The slopes must stay where they are.
  template <class Real>
  void take(const Kernel& kernel, View slopes) {
    if constexpr (std::is_same_v<Real, float>) {
      first_ = slopes.data();
      rounded_.resize(slopes.size());
      kernel.round(slopes.size(), first_, rounded_.data());
    }
  }

  /// From this one of those that it took on.
  template <class Real>
  const Real* from(const double* slope) const {
    if constexpr (std::is_same_v<Real, float>) {
      return rounded_.data() + (slope - first_);
    } else {
      return slope;
    }
  }

 private:
  const double* first_ = nullptr;
  Aligned<float> rounded_;
};

}  // namespace thalweg
