#include "thalweg/flow/tridiagonal.hpp"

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

}  // namespace

// Each row is left with the inverse of its pivot, and minus that times the other two blocks.
void Tridiagonal::factor() {
  BlockRow last{};
  for (BlockRow& row : rows) {
    const BlockRow old = row;
    const auto pivot = [&](int source, int field) {
      return old.slopes[BlockRow::own][source][field] +
             product(old.slopes[BlockRow::before], last.slopes[BlockRow::after], source, field);
    };
    const Block adjugate{{pivot(1, 1), -pivot(0, 1)}, {-pivot(1, 0), pivot(0, 0)}};
    const double inverse = 1 / (adjugate[0][0] * adjugate[1][1] - adjugate[0][1] * adjugate[1][0]);
    for (int source = 0; source < 2; ++source) {
      for (int field = 0; field < 2; ++field) {
        last.slopes[BlockRow::own][source][field] = inverse * adjugate[source][field];
        for (const int side : {BlockRow::before, BlockRow::after})
          last.slopes[side][source][field] =
              -inverse * product(adjugate, old.slopes[side], source, field);
      }
    }
    row = last;
  }
}

void Tridiagonal::solve(Vector& sides) const {
  solve_blocks<OneColumn>(static_cast<int>(rows.size()), values().data(), sides.data());
}

void Tridiagonal::solve_transposed(Vector& values) const {
  for (std::size_t i = 1; i < rows.size(); ++i)
    add_transposed(rows[i - 1].slopes[BlockRow::after], &values[2 * i - 2], &values[2 * i]);
  for (std::size_t i = rows.size(); i-- > 0;) {
    const std::array own{values[2 * i], values[2 * i + 1]};
    if (i > 0) add_transposed(rows[i].slopes[BlockRow::before], own.data(), &values[2 * i - 2]);
    values[2 * i] = values[2 * i + 1] = 0;
    add_transposed(rows[i].slopes[BlockRow::own], own.data(), &values[2 * i]);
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
