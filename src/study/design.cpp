#include "thalweg/study/design.hpp"

#include <boost/random/sobol.hpp>
#include <numeric>

#include "thalweg/core/hash.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

Matrix latin_hypercube(int rows, int columns, std::uint64_t seed) {
  Matrix points{rows, columns};
  Random random{seed};
  std::vector<int> strata(rows);
  std::iota(strata.begin(), strata.end(), 0);
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {  // std::shuffle differs between libraries.
      std::swap(strata[row], strata[row + random.index(rows - row)]);
      points[row][column] = (strata[row] + random.uniform()) / rows;
    }
  }
  return points;
}

/// Owen's scrambling: each binary digit is flipped by a coin that the digits before it choose.
double scrambled(std::uint32_t digits, Hash coins) {
  double value = 0;
  for (unsigned place = 32; place-- > 0;) {
    const std::uint64_t digit = (digits >> place) & 1U;
    value = 2 * value + static_cast<double>(digit ^ (coins.value() & 1U));
    coins.add(digit);
  }
  return (value + 0.5) * 0x1p-32;
}

Matrix sobol_points(int rows, int columns, std::uint64_t seed) {
  Matrix points{rows, columns};
  boost::random::sobol_engine<std::uint32_t, 32> sequence(columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      // Boost leaves out the origin, without which a power of two is not balanced.
      points[row][column] = scrambled(row == 0 ? 0 : sequence(),
                                      Hash{}.add(seed).add(static_cast<std::uint64_t>(column)));
    }
  }
  return points;
}

}  // namespace

Matrix sample_unit_cube(const AxisShape& axis, std::uint64_t seed) {
  const auto samples = static_cast<int>(axis.samples());
  const auto keys = static_cast<int>(axis.keys);
  if (axis.kind == AxisShape::Kind::lhs) return latin_hypercube(samples, keys, seed);
  if (axis.kind == AxisShape::Kind::sobol) return sobol_points(samples, keys, seed);

  const Matrix pairs = sobol_points(samples, 2 * keys, seed);
  Matrix points{static_cast<int>(axis.rows), keys};
  for (int row = 0; row < points.rows; ++row) {
    const int place = row % (keys + 2);
    for (int key = 0; key < keys; ++key)
      points[row][key] = pairs[row / (keys + 2)][place == 1 || place == key + 2 ? keys + key : key];
  }
  return points;
}

}  // namespace thalweg
