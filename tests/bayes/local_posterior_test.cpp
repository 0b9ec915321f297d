// The sparse posterior of a long river, against the dense one.
#include <gtest/gtest.h>

#include "thalweg/bayes/posterior.hpp"
#include "thalweg/river/curve.hpp"

namespace thalweg {
namespace {

constexpr int cells = 60;
constexpr int size = cells + 2;

/// A profile that may shift, and two numbers.
Prior shifting_prior() {
  PriorField bed{"bed", {0, cells}, 1, {0.5, 0.5, true}, {6, 6, true}};
  bed.shift_sd = bed.free_shift = 2;
  bed.other_moves = {linspace(-1, 1, cells)};
  return {Vector(size, 1.0), {bed, {"rest", {cells, 2}, 1, {1, 1, false}, {1e-3, 1e-3, false}}}};
}

/// Each row feels two parts of the profile, which are not always neighbours, and the numbers.
std::pair<Linearisation, Linearisation> dense_and_local(Random& random) {
  std::vector<Part> parts;
  for (int first = 0; first < size; first += 6) parts.push_back({first, std::min(6, size - first)});
  BlockMatrix blocks{parts};
  Matrix rows{41, size};
  for (int row = 0; row + 1 < rows.rows; ++row) {
    const int own = row % 9;
    const std::array felt{own, row % 7 == 0 ? 9 : own + 1, 10};
    Matrix entries{1, 14};
    auto next = entries.values.begin();
    for (const int part : felt) {
      for (int i = parts[part].first; i < parts[part].end(); ++i)
        rows[row][i] = *next++ = random.normal();
    }
    blocks.add(felt, gram_of_columns(entries));
  }
  Vector residuals(rows.rows);
  for (double& value : residuals) value = random.normal();
  for (double& value : rows[rows.rows - 1]) value = random.normal();
  Matrix hessian = gram_of_columns(rows);
  mirror_lower(hessian);
  const Vector gradient = multiply_transposed(rows, residuals);
  return {{gradient, hessian, {}},
          {gradient,
           std::nullopt,
           {},
           std::make_shared<BlockMatrix>(blocks),
           rows.slice({rows.rows - 1, 1}).values,
           residuals.back()}};
}

void expect_near(View found, View wanted, double tolerance) {
  ASSERT_EQ(found.size(), wanted.size());
  EXPECT_LT(max_abs(plus(found, -1, wanted)), tolerance * max_abs(wanted));
}

TEST(LocalPosterior, IsTheDenseOne) {
  Random random{1};
  const Prior prior = shifting_prior();
  const auto [dense, local] = dense_and_local(random);
  const Vector x = linspace(0, 3, size);
  LinearData all{dense, x, prior};
  LinearData near{local, x, prior};
  const std::vector<Functional> functionals{
      {{3, 1}}, {{5, 2}, {cells, -1}}, {{0, 1}, {30, 1}}, {{1, 1}, {20, 1}, {50, 3}}};
  for (const bool knows_numbers : {false, true}) {
    if (knows_numbers) all.take_as_known({cells, 2});
    if (knows_numbers) near.take_as_known({cells, 2});
    const Posterior wanted{all, prior};
    const Posterior found{near, prior};
    EXPECT_NEAR(found.deviance(), wanted.deviance(), 0.05);
    EXPECT_NEAR(Evidence{near}.deviance(prior), wanted.deviance(), 0.05);
    EXPECT_NEAR(found.shrinkage(), wanted.shrinkage(), 0.05);
    expect_near(found.mean(), wanted.mean(), 2e-3);
    expect_near(found.variances(), wanted.variances(), 2e-3);
    expect_near(found.resolutions(), wanted.resolutions(), 2e-3);
    expect_near(found.covariance_times(x), wanted.covariance_times(x), 2e-3);
    expect_near(found.noise_variances(functionals), wanted.noise_variances(functionals), 5e-3);
    const Vector variances = found.variances(functionals);
    for (std::size_t k = 0; k < functionals.size(); ++k) {
      Vector weights(size);
      for (const auto& [index, weight] : functionals[k]) weights[index] = weight;
      EXPECT_NEAR(variances[k] / dot(weights, wanted.covariance_times(weights)), 1, 2e-3);
    }
  }
}

TEST(Evidence, IsThePosteriorsDevianceWhateverWasAskedBefore) {
  Random random{3};
  Prior prior = shifting_prior();
  const LinearData data{dense_and_local(random).first, linspace(0, 3, size), prior};
  Evidence evidence{data};
  for (int trial = 0; trial < 40; ++trial) {
    prior.set_scales(0, random.uniform(0.1, 1), 2.0 + static_cast<double>(random.index(5)));
    prior.set_shifted(0, random.index(2) == 0);
    prior.set_anchored(0, random.index(2) == 0);
    EXPECT_NEAR(evidence.deviance(prior), Posterior(data, prior).deviance(), 1e-7) << trial;
  }
}

TEST(LocalPosterior, ItsDrawsHaveItsVariances) {
  Random random{2};
  const Prior prior = shifting_prior();
  const LinearData data{dense_and_local(random).second, prior.centre(), prior};
  const Posterior posterior{data, prior};
  constexpr int draws = 2000;
  Vector squares(size);
  const Matrix all = posterior.draws(random, draws);
  for (int k = 0; k < draws; ++k) add_scaled(squares, 1.0 / draws, times(all[k], all[k]));
  const Vector variances = posterior.variances();
  for (int i = 0; i < size; ++i) EXPECT_NEAR(squares[i] / variances[i], 1, 0.15) << i;
}

}  // namespace
}  // namespace thalweg
