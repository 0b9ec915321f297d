// The posterior of a finished fit.
#pragma once

#include "thalweg/infer/budget.hpp"
#include "thalweg/infer/runs.hpp"

namespace thalweg {

class Uncertainty {
 public:
  /// If the fit `may_move`, it goes to the centre of the posterior.
  Uncertainty(OuterLoop& fit, bool may_move, Runs& runs);

  /// Gives a share of the weight to another minimum.
  void mix_with(const Uncertainty& other, double its_share);
  /// Draws of the unknowns, less the fit's. They are Gaussian, so that a linear model can follow
  /// them. It must be called before add_to.
  std::vector<Vector> deviations(int count) const;
  /// Bands, the budget, and their warnings. The result must have the estimates.
  void add_to(Result& result);

  // Linearised at the fit's point.
  const LinearData& data() const { return *data_; }
  const Prior& prior() const { return prior_; }
  const Posterior& posterior() const { return *posterior_; }

 private:
  /// At the fit's point.
  void linearise();
  /// How the quantities would follow a change of the residuals.
  Vector shift_by(View change);
  void add_effect_of(const Bias& bias);
  /// Of the logarithm of the depth, which has this variance, and these covariances.
  double variance_hidden_by_prior(Vector along, double variance) const;
  void add_broad_errors();
  void add_grid_error(Result& result);
  void add_unseen_relief();
  void add_unseen_shapes();
  void add_manning_stage(Result& result) const;

  OuterLoop& fit_;
  Prior prior_;
  std::optional<LinearData> data_;
  std::optional<Posterior> posterior_;
  std::optional<Quantities> quantities_;
  Mixture mixture_;
  std::vector<FurtherVariance> further_;
};

}  // namespace thalweg
