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

/// Replaces the right sides by the solution. A Row holds Row::size of them, for one field of a
/// cell.
template <class Row, class Real>
THALWEG_INLINE void solve_blocks(int cells, const Real* factors, Real* values) {
  Row area = Row::load(values);
  Row discharge = area;
  const auto eliminate = [&](int cell, int neighbour, const Row& a, const Row& q)
      __attribute__((always_inline)) {
    const Real* by = factors + BlockRow::place(cell, neighbour);
    const Row next = (a + by[0] * area) + by[2] * discharge;
    discharge = (q + by[1] * area) + by[3] * discharge;
    area = next;
    area.store(values + 2 * cell * Row::size);
    discharge.store(values + (2 * cell + 1) * Row::size);
  };
  for (int cell = 0; cell < cells; ++cell) {
    const Real* by = factors + BlockRow::place(cell, BlockRow::own);
    const Row a = Row::load(values + 2 * cell * Row::size);
    const Row q = Row::load(values + (2 * cell + 1) * Row::size);
    eliminate(cell, BlockRow::before, by[0] * a + by[2] * q, by[1] * a + by[3] * q);
  }
  for (int cell = cells - 2; cell >= 0; --cell) {
    eliminate(cell, BlockRow::after, Row::load(values + 2 * cell * Row::size),
              Row::load(values + (2 * cell + 1) * Row::size));
  }
}

/// Its vectors hold the area and the discharge of each cell in turn. Upwinding makes the diagonal
/// blocks dominant, so it is factored without pivots.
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
