// The prior's many forms must be those of one Gaussian.
#include "thalweg/bayes/prior.hpp"

#include "support/decks.hpp"
#include "thalweg/infer/unknowns.hpp"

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

}  // namespace
}  // namespace thalweg
