// The likelihood. What the model leaves of each kind of data is white noise plus a correlated
// remainder; it is whitened, and then weighed by a loss.
#pragma once

#include <functional>

#include "thalweg/bayes/loss.hpp"
#include "thalweg/bayes/whitening.hpp"
#include "thalweg/core/number.hpp"
#include "thalweg/core/record.hpp"

namespace thalweg {

/// Errors are called systematic if more rows than this carry one row's worth of news.
inline constexpr double systematic = 10;

struct ErrorModel {
  Loss loss = Loss::cauchy;
  bool correlated = true;  // whether the errors may be
  /// If not, correlated errors only count for less. A mistake then stays in sight.
  bool has_remainder = true;
};

/// The rows of one kind whose errors are all stated, or all not. Its sizes are in stated errors, or
/// else in `typical`.
struct ErrorGroup {
  Kind kind;
  bool is_stated;
  double signal;   // its rms
  double typical;  // the stated error of a row of mean weight, or else the signal
  std::vector<int> rows;
  Vector loadings;                    // by row: `typical` over its own stated error
  std::array<Sequences, 2> sequences;  // in time, and along the river

  double noise = 1;  // never below a stated error
  /// The remainder, in time and along the river. The covariance is the product of the two.
  std::array<Process, 2> processes = {};
  std::vector<bool> blunders = {};
  std::array<Whitening, 2> whitenings = {};
  double tempering = 1;  // divides the misfit, for readings that repeat each other's error

  // How the errors look, for the diagnosis.
  double scatter = 1;
  double correlation = 1;  // how many rows carry one row's worth of news
  /// The white noise that would tell as much.
  double assumed() const { return max(scatter * sqrt(correlation), is_stated ? 1.0 : 0.0); }

  /// Its own among the errors of all rows, in stated errors or in `typical`.
  Vector standardised(View errors) const;
  /// Those, whitened but not yet divided by the noise.
  Vector innovations(View errors) const;
  void build_whitenings();
};

/// Errors are predicted less observed values, by row.
class Misfit {
 public:
  Misfit(const Observations& data, const Model& model, ErrorModel errors);

  /// Half the sum of the squares of the whitened errors; less for outliers.
  double value(View errors) const;
  /// -2 log of the likelihood, less a constant. It compares between different sizes of the errors.
  double deviance(View errors) const;
  double value_of_far_rows(View errors) const;
  /// What the value would be if the errors were as assumed.
  double expected_value() const;

  /// W = R'R at some errors. W times those is the gradient of the value.
  class Weights {
   public:
    Weights(const Misfit& misfit, View errors);

    Vector root_times(View change) const;
    Vector root_transposed_times(View white) const;
    Vector times(View change) const { return root_transposed_times(root_times(change)); }
    /// Returns a function that takes each row of a matrix, and passes those of R times it on.
    using RowVisitor = std::function<void(std::size_t row, View entries)>;
    RowVisitor before(RowVisitor next) const;

   private:
    const Misfit& misfit_;
    std::vector<Vector> roots_;  // by group and row: what follows the whitening
  };
  Weights weights(View errors) const { return {*this, errors}; }

  /// While the fit is rough, its errors are taken for white noise that counts for less.
  void estimate_roughly(View errors);
  /// To where the likelihood is highest. `fitted` counts the degrees of freedom that the unknowns
  /// take up in each group. Unless it is final, a pattern along the river is taken for signal.
  void estimate(View errors, View fitted, bool is_final);
  bool is_white() const;
  /// Whether the readings of some gauges mostly repeat the model's error.
  bool is_oversampled() const;
  /// Whether the scatter of a group is over a tenth of its signal.
  bool leaves_much_unexplained() const;
  /// Raises the errors that are not stated to this share of the signal.
  void assume_at_least(double share);
  /// For data without noise.
  void assume_negligible_errors();

  const std::vector<ErrorGroup>& groups() const { return groups_; }
  /// The share of the assumed variance of the rows that is not white noise of their stated size.
  double model_error_share() const;
  /// The share of the rows that the loss all but ignores.
  double outlier_share(View errors) const;
  /// Those that are dozens of errors from the fit.
  struct FarRows {
    std::vector<std::size_t> rows;
    int farthest = 0;
  };
  FarRows far_rows(View errors) const;
  const Observations& data() const { return data_; }

  void save(Record& state) const;
  void restore(const Record& state);

 private:
  template <class Visit>
  void for_each_row(View errors, Visit visit) const;
  double scatter_of(const ErrorGroup& group, Vector values) const;
  std::array<Correlation, 2> measure(ErrorGroup& group, View errors) const;
  void fit_remainder(ErrorGroup& group, View errors, std::array<Correlation, 2> seen) const;

  const Observations& data_;
  ErrorModel errors_;
  Loss loss_ = Loss::squares;  // at this stage of the fit
  std::vector<ErrorGroup> groups_;
};

}  // namespace thalweg
