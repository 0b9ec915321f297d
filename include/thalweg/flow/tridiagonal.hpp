// Linear systems in which each cell's area and discharge depend on its neighbours' alone.
#pragma once

#include <array>

#include "thalweg/core/number.hpp"
#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// A cell's two equations.
struct BlockRow {
  enum Neighbour { before, own, after };
  double slopes[3][2][2];  // by the neighbour, its field, and the equation

  /// Of the block of a cell, among the values of all rows.
  static constexpr int place(int cell, int neighbour) { return 4 * (3 * cell + neighbour); }
};

/// Calls `upper` for the cells before the middle one and `lower` for those after it, from the ends
/// inwards or the other way. Each cell waits for the last of its half, so the halves take turns.
template <bool inwards, class Upper, class Lower>
THALWEG_INLINE void sweep_halves(int cells, Upper upper, Lower lower) {
  const int middle = cells / 2;
  for (int k = 0; k < middle; ++k) {
    const int distance = inwards ? middle - k : k + 1;
    upper(middle - distance);
    if (middle + distance < cells) lower(middle + distance);
  }
}

/// Replaces the right sides by the solution. A Row holds Row::size of them, for one field of a
/// cell.
template <class Row, class Real>
THALWEG_INLINE void solve_blocks(int cells, const Real* factors, Real* values) {
  struct Sides {
    Row area;
    Row discharge;
  };
  const auto load = [&](int cell) __attribute__((always_inline)) {
    return Sides{Row::load(values + 2 * cell * Row::size),
                 Row::load(values + (2 * cell + 1) * Row::size)};
  };
  const auto pivoted = [&](int cell) __attribute__((always_inline)) {
    const Real* by = factors + BlockRow::place(cell, BlockRow::own);
    const auto [a, q] = load(cell);
    return Sides{by[0] * a + by[2] * q, by[1] * a + by[3] * q};
  };
  const auto eliminate = [&](int cell, const Sides& own, int neighbour, Sides& last)
      __attribute__((always_inline)) {
    const Real* by = factors + BlockRow::place(cell, neighbour);
    last = {(own.area + by[0] * last.area) + by[2] * last.discharge,
            (own.discharge + by[1] * last.area) + by[3] * last.discharge};
    last.area.store(values + 2 * cell * Row::size);
    last.discharge.store(values + (2 * cell + 1) * Row::size);
  };
  Sides above = load(0);
  Sides below = above;
  sweep_halves<true>(
      cells, [&](int cell) { eliminate(cell, pivoted(cell), BlockRow::before, above); },
      [&](int cell) { eliminate(cell, pivoted(cell), BlockRow::after, below); });
  eliminate(cells / 2, pivoted(cells / 2), BlockRow::before, above);
  eliminate(cells / 2, above, BlockRow::after, below);
  above = below;
  sweep_halves<false>(
      cells, [&](int cell) { eliminate(cell, load(cell), BlockRow::after, above); },
      [&](int cell) { eliminate(cell, load(cell), BlockRow::before, below); });
}

/// Its vectors hold the area and the discharge of each cell in turn. Upwinding makes the diagonal
/// blocks dominant, so it is factored without pivots, from both ends to the middle.
struct Tridiagonal {
  explicit Tridiagonal(int cells) : rows(cells) {}

  /// After this, it can only solve. Solutions with a singular matrix are not finite.
  void factor();
  void solve(Vector& sides) const;
  void solve_transposed(Vector& values) const;
  Vector transposed_times(View values) const;
  View values() const {
    return {rows[0].slopes[0][0], rows.size() * sizeof(BlockRow) / sizeof(double)};
  }

  std::vector<BlockRow> rows;  // the blocks beyond the ends must be zero
};

}  // namespace thalweg
