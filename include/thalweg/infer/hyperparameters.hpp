// The errors and the prior that a fit assumes, which are chosen from the data as it goes on.
#pragma once

#include "thalweg/bayes/misfit.hpp"
#include "thalweg/bayes/posterior.hpp"
#include "thalweg/infer/ridge.hpp"
#include "thalweg/optimise/optimiser.hpp"

namespace thalweg {

/// The whole state of the outer loop.
class Hyperparameters {
 public:
  /// `updates` is how often the prior is chosen; with none, there is no prior and no noise.
  /// `friction_law_error` is that of the logarithm of the depth, on a real river.
  Hyperparameters(Misfit misfit, Prior prior, int updates, double friction_law_error);

  const Misfit& misfit() const { return misfit_; }
  const Prior& prior() const { return prior_; }
  void set_prior(Prior prior) { prior_ = std::move(prior); }
  bool has_prior() const { return most_tunings_ > 0; }
  Round::Aim aim() const;
  /// Whether half of the time for the warm-up has gone.
  bool has_lingered() const { return 2 * warm_ups_ > judged::most_warm_ups; }
  bool is_first_close_fit() const { return stage_ != Stage::warm_up && tunings_ == 0; }
  /// The degrees of freedom that a profile would have if the data told as much everywhere as where
  /// it tells most; as of the last update.
  double finest_detail() const { return finest_detail_; }
  /// The degrees of freedom that each group of rows took up at the last tuning.
  const Vector& fitted() const { return fitted_; }
  /// The share of its own fitted value that a row decides, for the rows that tell most.
  double leverage() const;

  /// The one that the data leaves open. The fit must hold still on it.
  Ridge ridge() const { return ridge_; }
  /// How far the model's error may have moved the best fit along the ridge of depth, open or not.
  double log_depth_discrepancy_sd() const;

  /// To be called when the fit is close under the present choice.
  void advance_stage() { stage_ = stage_ == Stage::warm_up ? Stage::tuning : Stage::last; }
  /// What an update asks of the fit, at its point.
  struct Slopes {
    std::function<Linearisation()> linearise;  // with the new errors
    std::function<Vector(View)> transposed;    // the residuals' Jacobian, once linearised
    std::function<Vector(Ridge)> gradient_of;
    std::function<Vector(View)> depth_gradient;  // with weights for the cells
  };
  /// Estimates the errors anew and, once the fit is close, the prior too. Returns the linearisation
  /// at the point, if it needed one.
  std::optional<Linearisation> update(const Point& point, const Slopes& slopes,
                                      const std::function<void()>& heartbeat);

  /// Where none are stated, and no fit is to estimate them.
  void assume_usual_errors();

  void save(Record& state) const;
  /// The errors, and the prior's scales if it `keeps_scales`, as a state from which a model with
  /// more unknowns chooses all anew.
  Record reopened(bool keeps_scales) const;
  void restore(const Record& state);

 private:
  enum class Stage {
    warm_up,  // a broad prior, and rough errors
    tuning,  // the prior is chosen; a gauge's constant residual is taken for bed still to be fitted
    last     // what is left of those counts as correlated error
  };

  template <class Self, class Visit>
  static void for_each_counter(Self& self, Visit visit);
  void floor_errors_of_few_rows();
  /// Returns whether the prior is to be chosen too.
  bool update_errors(View residuals);
  void update_prior(const LinearData& data, const Point& point, const Slopes& slopes,
                    Vector depth_gradient, const std::function<void()>& heartbeat);
  double pull_to_shallows(const Posterior& posterior, View depth_gradient) const;

  Misfit misfit_;
  Prior prior_;
  int most_tunings_;
  double friction_law_error_;
  Stage stage_ = Stage::warm_up;
  bool is_settling_ = false;
  int warm_ups_ = 0;
  int tunings_ = 0;
  int waits_ = 0;
  double last_misfit_ = HUGE_VAL;  // when the prior was last chosen
  Vector misfit_at_estimate_;      // its bulk values when the errors were last estimated
  Ridge ridge_ = Ridge::none;
  double finest_detail_ = 0;
  Vector fitted_;
};

}  // namespace thalweg
