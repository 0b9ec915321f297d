// The prior's many forms must be those of one Gaussian.
#include "thalweg/bayes/prior.hpp"

#include "support/decks.hpp"
#include "thalweg/core/block_cholesky.hpp"
#include "thalweg/infer/unknowns.hpp"
#include "thalweg/predict/basis.hpp"

namespace thalweg {
namespace {

TEST(Prior, ItsCovarianceAndPrecisionAreInverses) {
  const Problem problem = basin(small_bump + Settings{{"inversion.unknowns", "bed, manning"}});
  const UnknownSpace space{problem};
  std::vector<PriorField> fields = space.first_prior().fields();
  fields[0].shift_shares = linspace(0.5, 1.5, fields[0].part.count);
  fields[0].other_moves.push_back(times(fields[0].shift_shares, fields[0].shift_shares));
  fields[1].shift_sd = fields[1].free_shift = 0.3;
  Prior prior{space.first_guess, fields};
  const int size = space.columns.count();
  for (const int form : {0, 1, 2, 3}) {
    prior.set_shifted(0, form % 2 == 1);
    prior.set_anchored(0, form / 2 == 1);
    Matrix precision{size, size};
    prior.add_precision(precision);
    for (int i = 0; i < size; ++i) {
      Vector unit(size);
      unit[i] = 1;
      const Vector column = prior.covariance_times(unit);
      EXPECT_NEAR(column[i] / prior.variances()[i], 1, 1e-9) << form;
      EXPECT_LT(max_abs(plus(prior.precision_times(column), -1, unit)), 1e-8) << form;
      EXPECT_LT(max_abs(plus(multiply(precision, column), -1, unit)), 1e-8) << form;
      EXPECT_LT(max_abs(plus(prior.whiten(prior.colour(unit)), -1, unit)), 1e-9) << form;
    }
  }
}

TEST(Prior, PathsShiftAloneAndTogether) {
  constexpr int size = 30;
  PriorField field{"bed", {0, size}, 1, {0.5}, {4}};
  field.paths = {{0, 12}, {12, 10}, {22, 8}};
  const Prior still{Vector(size), {field}};
  field.shift_sd = field.free_shift = 2;
  for (const Part moved : {Part{12, 10}, Part{22, 8}, Part{0, 22}, Part{12, 10}})
    moved.assign(field.other_moves.emplace_back(size), linspace(-1, 3, moved.count));
  const Prior prior{Vector(size), {field}};
  Matrix precision{size, size};
  prior.add_precision(precision);
  const BlockCholesky factor{BlockMatrix{field.paths}, prior.precision_in(field.paths)};
  EXPECT_NEAR(factor.log_determinant(), prior.log_determinant(), 1e-8);
  for (int i = 0; i < size; ++i) {
    Vector unit(size);
    unit[i] = 1;
    Vector wanted = plus(still.covariance_times(unit), square(field.shift_sd), Vector(size, 1.0));
    for (const Vector& move : field.other_moves) add_scaled(wanted, move[i], move);
    EXPECT_LT(max_abs(plus(prior.covariance_times(unit), -1, wanted)), 1e-9);
    EXPECT_LT(max_abs(plus(factor.solve(unit), -1, wanted)), 1e-8);
    EXPECT_LT(max_abs(plus(multiply(precision, wanted), -1, unit)), 1e-8);
  }
}

TEST(Prior, OnUnequalCellsItIsTheSameInMetres) {
  for (const bool keeps_edges : {false, true}) {
    // Over 400 m: a value every metre, or one every 0.2 m up to 200 m and then one every 4 m.
    const auto prior_with = [&](const Vector& gaps) {
      const auto count = static_cast<int>(gaps.size());
      PriorField field{"bed", {0, count}, 400.0 / count, {0.5}, {40}};
      field.gaps = scaled(gaps, 1 / field.spacing);
      if (keeps_edges) field.edges = field.heights = Vector(count, 1.0);
      return Prior{Vector(count), {field}};
    };
    const auto covariance = [](const Prior& prior, int one, int other) {
      Vector unit(prior.centre().size());
      unit[one] = 1;
      return prior.covariance_times(unit)[other];
    };
    Vector gaps(1001, 0.2);
    gaps.resize(1051, 4);
    const Prior even = prior_with(Vector(401, 1.0));
    const Prior uneven = prior_with(gaps);
    for (const double variance : uneven.variances()) ASSERT_NEAR(variance, 0.25, 0.005);
    EXPECT_NEAR(covariance(uneven, 900, 1005), covariance(even, 180, 220), 0.005);
    EXPECT_NEAR(covariance(uneven, 1020, 1025), covariance(even, 280, 300), 0.005);
  }
}

TEST(Basis, OnUnequalCellsItHoldsACubicInMetres) {
  ParameterMap columns;
  Vector places = linspace(30, 40, 40);
  for (const double x : linspace(100, 900, 30)) places.push_back(x);
  columns.mesh = Mesh{Grid::through(0, 1000, places)};
  columns.parameters = {{.input = of_bed, .part = {0, columns.mesh.cells}}};
  Vector cubic = columns.mesh.centres();
  for (double& x : cubic) x = 1 + 1e-3 * x - 1e-9 * x * x * x;
  const Basis basis{columns, 16};
  const Vector weights = basis.reduce(cubic);
  for (int k = 0; k < basis.count(); ++k) add_scaled(cubic, -weights[k], basis.direction(k));
  EXPECT_EQ(basis.count(), 16);
  EXPECT_LT(max_abs(cubic), 1e-9);
}

}  // namespace
}  // namespace thalweg
