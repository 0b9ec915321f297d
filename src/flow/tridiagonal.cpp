#include "thalweg/flow/tridiagonal.hpp"

#include <utility>

namespace thalweg {
namespace {

using Block = double[2][2];

struct OneColumn {
  static constexpr int size = 1;
  double value;

  static OneColumn load(const double* from) { return {*from}; }
  void store(double* to) const { *to = value; }
  friend OneColumn operator+(OneColumn a, OneColumn b) { return {a.value + b.value}; }
  friend OneColumn operator*(double a, OneColumn b) { return {a * b.value}; }
};

/// Entry (field, source) of the product of two blocks.
double product(const Block& a, const Block& b, int source, int field) {
  return a[0][field] * b[source][0] + a[1][field] * b[source][1];
}

void add_transposed(const Block& block, const double* from, double* to) {
  for (const int source : {0, 1})
    to[source] += block[source][0] * from[0] + block[source][1] * from[1];
}

/// Takes a neighbour that has been inverted out of a row's own block.
THALWEG_INLINE void absorb(BlockRow& row, int side, const BlockRow& neighbour) {
  for (int source = 0; source < 2; ++source) {
    for (int field = 0; field < 2; ++field)
      row.slopes[BlockRow::own][source][field] +=
          product(row.slopes[side], neighbour.slopes[BlockRow::after - side], source, field);
  }
}

/// The row with the inverse of its own block, and minus that times the other two.
THALWEG_INLINE BlockRow inverted(const BlockRow& row) {
  const Block& own = row.slopes[BlockRow::own];
  const Block adjugate{{own[1][1], -own[0][1]}, {-own[1][0], own[0][0]}};
  const double inverse = 1 / (own[0][0] * own[1][1] - own[0][1] * own[1][0]);
  BlockRow result;
  for (int source = 0; source < 2; ++source) {
    for (int field = 0; field < 2; ++field) {
      result.slopes[BlockRow::own][source][field] = inverse * adjugate[source][field];
      for (const int side : {BlockRow::before, BlockRow::after})
        result.slopes[side][source][field] =
            -inverse * product(adjugate, row.slopes[side], source, field);
    }
  }
  return result;
}

}  // namespace

void Tridiagonal::factor() {
  const auto cells = static_cast<int>(rows.size());
  const auto eliminate = [&](int cell, int side, BlockRow& last) __attribute__((always_inline)) {
    BlockRow row = rows[cell];
    absorb(row, side, last);
    rows[cell] = last = inverted(row);
  };
  BlockRow above{};
  BlockRow below{};
  sweep_halves<true>(
      cells, [&](int cell) { eliminate(cell, BlockRow::before, above); },
      [&](int cell) { eliminate(cell, BlockRow::after, below); });
  absorb(rows[cells / 2], BlockRow::after, below);
  eliminate(cells / 2, BlockRow::before, above);
}

void Tridiagonal::solve(Vector& sides) const {
  solve_blocks<OneColumn>(static_cast<int>(rows.size()), values().data(), sides.data());
}

void Tridiagonal::solve_transposed(Vector& values) const {
  const auto cells = static_cast<int>(rows.size());
  const auto passing_to = [&](int side) {
    return [&, side](int cell) {
      if (const int other = cell + side - BlockRow::own; other >= 0 && other < cells)
        add_transposed(rows[cell].slopes[side], &values[2L * cell], &values[2L * other]);
    };
  };
  const auto up = passing_to(BlockRow::before);
  const auto down = passing_to(BlockRow::after);
  sweep_halves<true>(cells, down, up);
  up(cells / 2);
  down(cells / 2);
  sweep_halves<false>(cells, up, down);
  for (int cell = 0; cell < cells; ++cell) {
    const std::array own{std::exchange(values[2L * cell], 0),
                         std::exchange(values[2L * cell + 1], 0)};
    add_transposed(rows[cell].slopes[BlockRow::own], own.data(), &values[2L * cell]);
  }
}

Vector Tridiagonal::transposed_times(View values) const {
  Vector result(values.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t source = i > 0 ? i - 1 : 0; source < std::min(i + 2, rows.size()); ++source)
      add_transposed(rows[i].slopes[source + 1 - i], &values[2 * i], &result[2 * source]);
  }
  return result;
}

}  // namespace thalweg
