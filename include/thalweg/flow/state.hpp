// The layout of a flow state in memory.
#pragma once

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

namespace thalweg {

/// Doubles in the widest vector. Every field has at least this much padding on both sides.
inline constexpr int padding = 8;

template <class Real>
using Aligned = std::vector<Real, boost::alignment::aligned_allocator<Real, 64>>;
using AlignedVector = Aligned<double>;

/// A state is one array: padded areas [m^2], then padded discharges [m^3/s]. Tangent and adjoint
/// states have the same layout.
struct StateLayout {
  int cells = 0;

  int field_size() const { return (cells / padding + 4) * padding; }
  std::size_t size() const { return 2 * static_cast<std::size_t>(field_size()); }
  AlignedVector make() const { return AlignedVector(size()); }

  /// Field 0 is the area, and 1 the discharge.
  int index(int field, int cell) const { return field * field_size() + padding + cell; }

  /// Calls visit(field, cell, index) for every entry.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const int field : {0, 1}) {
      for (int cell = 0; cell < cells; ++cell) visit(field, cell, index(field, cell));
    }
  }

  template <class D>
  D* area(D* state) const {
    return state + padding;
  }
  template <class D>
  D* discharge(D* state) const {
    return state + field_size() + padding;
  }

  /// The area and the discharge of each cell in turn, as linear systems take them; and back.
  std::vector<double> interleaved(const double* state) const {
    std::vector<double> values(2 * static_cast<std::size_t>(cells));
    for_each([&](int field, int cell, int at) { values[2 * cell + field] = state[at]; });
    return values;
  }
  AlignedVector padded(const std::vector<double>& values) const {
    AlignedVector state = make();
    for_each([&](int field, int cell, int at) { state[at] = values[2 * cell + field]; });
    return state;
  }

  /// For tangents and adjoints, whose spare lanes hold leftovers.
  void clear_padding(double* state) const {
    for (double* field : {area(state), discharge(state)}) std::fill_n(field + cells, padding, 0.0);
  }

  /// Copies the end cells into the padding, so that spare lanes compute something harmless.
  void seal(double* state) const {
    for (double* field : {area(state), discharge(state)}) {
      std::fill_n(field - padding, padding, field[0]);
      std::fill_n(field + cells, 2 * padding, field[cells - 1]);
    }
  }
};

/// Arrays that are padded like the fields of a state.
class PaddedRows {
 public:
  PaddedRows() = default;
  PaddedRows(const StateLayout& layout, int rows)
      : stride{layout.field_size()}, values_(static_cast<std::size_t>(rows) * stride) {}

  explicit operator bool() const { return !values_.empty(); }
  double* operator[](int row) { return &values_[row * stride + padding]; }
  const double* operator[](int row) const { return &values_[row * stride + padding]; }
  void clear() { std::ranges::fill(values_, 0.0); }
  const AlignedVector& values() const { return values_; }

  int stride = 0;

 private:
  AlignedVector values_;
};

}  // namespace thalweg
