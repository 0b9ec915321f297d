// The filter that whitens the rows, against their dense covariance.
#include <gtest/gtest.h>

#include "thalweg/bayes/weighting.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

/// Levels at six gauges and eight times, in two stretches; the velocities share nothing.
class SharedErrors : public testing::Test {
 protected:
  SharedErrors() {
    const std::vector<Place> places{{0, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}};
    data = Observations::on_grid(Vector{0, 1, 2, 4, 5, 9, 10, 14},
                                 std::array{Kind::velocity, Kind::level}, places);
    std::vector<int> levels;
    for (int row = 0; row < count; ++row) {
      if (data.kind[row] == Kind::level) levels.push_back(row);
      sizes.push_back(random.uniform(0.5, 2));
      weights.push_back(random.uniform(0.1, 3));
      roots.push_back(sqrt(weights.back()));
    }
    remainder.share(data, levels, {.in_time = 4, .in_space = 3, .for_detail = 4}, sizes, weights);
  }

  Matrix covariance() const {
    constexpr double variance = 1 - 1.0 / 3;
    constexpr double duration = 0.5 * 14 / 2;
    Matrix all{count, count};
    for (int i = 0; i < count; ++i) {
      all[i][i] = 1 / weights[i];
      for (int j = 0; j < count; ++j) {
        if (data.kind[i] == Kind::level && data.kind[j] == Kind::level &&
            (data.x[i] < 2.5) == (data.x[j] < 2.5))
          all[i][j] +=
              variance * sizes[i] * sizes[j] * std::exp(-abs(data.t[i] - data.t[j]) / duration);
      }
    }
    return all;
  }

  Vector draw() {
    Vector values(count);
    for (double& value : values) value = random.normal();
    return values;
  }

  static constexpr int count = 96;
  Random random{1};
  Observations data;
  Vector sizes, weights, roots;
  Remainder remainder;
};

TEST_F(SharedErrors, TheWeightingIsTheInverseOfTheCovariance) {
  const Vector errors = draw();
  const Vector pulls = Weighting{roots, remainder}.times(errors);
  EXPECT_LT(max_abs(plus(multiply(covariance(), pulls), -1, errors)), 1e-11);

  Matrix factor = covariance();
  ASSERT_TRUE(factor_cholesky(factor));
  double added = 0;
  for (int i = 0; i < count; ++i) added += 2 * std::log(factor[i][i] * roots[i]);
  EXPECT_NEAR(remainder.log_determinant(), added, 1e-10);
}

TEST_F(SharedErrors, TheRowsOfAMatrixMayComeInAnyOrder) {
  const Weighting weighting{roots, remainder};
  const std::array columns{draw(), draw()};
  Matrix found{2, count};
  const RowVisitor weigh = weighting.root_times_rows([&](std::size_t row, View entries) {
    for (const int k : {0, 1}) found[k][row] = entries[k];
  });
  for (int k = 0; k < count; ++k) {
    const int row = (37 * k + 5) % count;
    weigh(row, Vector{columns[0][row], columns[1][row]});
  }
  for (const int k : {0, 1})
    EXPECT_LT(max_abs(plus(found[k], -1, weighting.root_times(columns[k]))), 1e-13);
}

}  // namespace
}  // namespace thalweg
