// How residuals are weighed: their errors, stated or estimated, and the loss.
#pragma once

#include "thalweg/bayes/correlation.hpp"
#include "thalweg/core/record.hpp"
#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// `rough` stands in for `cauchy` early in a fit.
enum class Loss { cauchy, huber, squares, rough };

struct ErrorModel {
  Loss loss = Loss::cauchy;
  bool correlated = true;  // whether the residuals' correlation lowers their weight
};

/// The rows of one kind whose errors are all stated, or all not.
struct ErrorGroup {
  Kind kind;
  bool is_stated;
  double signal;   // its rms
  double typical;  // the mean stated error, or else the signal
  std::vector<int> rows;
  double scatter = 1;      // of the residuals, in stated errors or in `typical`
  double correlation = 1;  // how many rows carry one row's worth of news

  /// The error that the fit assumes, in the same measure. It is never below a stated one.
  double assumed() const { return max(scatter * sqrt(correlation), is_stated ? 1.0 : 0.0); }
};

class Misfit {
 public:
  Misfit(const Observations& data, const Model& model, ErrorModel errors);

  /// Half the sum of squares, in assumed errors; less for outliers.
  double value(View residuals) const;
  /// -2 log of the likelihood, less a constant. It compares between different errors.
  double deviance(View residuals) const;
  /// The value by kind, and without the rows that are far from the fit.
  Vector bulk_values(View residuals) const;
  double value_of_far_rows(View residuals) const;
  /// Times the residuals, these are the derivatives of the value.
  Vector weights(View residuals) const;

  /// Estimates the scatter and the correlation of each group, warily while the fit is still rough.
  /// `fitted` counts the degrees of freedom that the unknowns take up in each group.
  void estimate_roughly(View residuals, View fitted);
  void estimate(View residuals, View fitted, bool counts_offsets);
  /// The rows of a gauge that the model fails at err together, and would outvote the loss. So it is
  /// applied to each gauge's middle residual too, which lowers the weight of all its rows.
  void weigh_gauges(View residuals);
  /// Whether the scatter of a group is over a tenth of its signal.
  bool leaves_much_unexplained() const;
  /// Raises the errors that are not stated to this share of the signal.
  void assume_at_least(double share);
  /// The largest factor by which an assumed error exceeds the stated one, or else this share of the
  /// signal.
  double room_to_shrink(double share) const;
  /// What the value would be if the residuals were noise of the assumed size.
  double expected_value() const;
  /// For data without noise.
  void assume_negligible_errors();

  const std::vector<ErrorGroup>& groups() const { return groups_; }
  /// A group's residuals, in its stated errors or in its `typical`.
  Vector standardised(const ErrorGroup& group, View residuals) const;
  /// The errors that the weights leave out, as independent changes of the residuals.
  void for_each_broad_error(View residuals, const std::function<void(const Vector&)>& visit) const;
  /// The share of the assumed variance of the rows that is not white noise of their stated size.
  double model_error_share() const;
  /// What the tails of the loss add to the variance of one row's error, relative to it.
  double tail_variance() const;
  /// The share of the rows that the loss all but ignores.
  double outlier_share(View residuals) const;
  /// Those that are dozens of errors from the fit.
  struct FarRows {
    std::vector<std::size_t> rows;
    int farthest = 0;
  };
  FarRows far_rows(View residuals) const;
  const Observations& data() const { return data_; }

  void save(Record& state) const;
  void restore(const Record& state);

 private:
  template <class Visit>
  void for_each_row(View residuals, Visit visit) const;
  Correlation correlation_in(const ErrorGroup& group, Vector values, bool counts_offsets) const;
  void measure(ErrorGroup& group, View residuals, bool counts_offsets) const;

  const Observations& data_;
  ErrorModel errors_;
  Loss loss_ = Loss::squares;  // at this stage of the fit
  std::vector<ErrorGroup> groups_;
  Vector inverse_error_;  // by row: of its stated error, or of its group's typical
  Vector trust_;          // by row: the weight of its gauge; empty for 1
};

}  // namespace thalweg
