// The Jacobian of a fit, which is formed anew only once it no longer predicts the residuals.
#pragma once

#include "thalweg/core/record.hpp"
#include "thalweg/optimise/objective.hpp"
#include "thalweg/predict/local_rows.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

class KeptJacobian {
 public:
  /// `memory` [bytes] bounds what is stored; a larger Jacobian is formed each time, row by row.
  /// Stretches take the place of splines.
  KeptJacobian(Predictor& predictor, int splines, const Stretches* stretches, double memory,
               bool may_be_stale);

  bool is_local() const { return local_.has_value(); }

  const Basis& basis() const { return basis_; }
  void set_splines(int splines);
  /// After the model or its steps have changed.
  void forget() { at_ = {}; }
  /// Whether it was formed at another point.
  bool is_stale(const Point& point) const { return !at_.x.empty() && at_.x != point.x; }

  /// Of the columns that are formed from now on.
  void set_precision(Precision precision);

  /// J'Wr and J'WJ, in the basis. The predictor must have been evaluated at the point last.
  std::pair<Vector, Matrix> linearise(const Point& point, View weights);
  /// J'WJ by the unknowns, if it is local.
  BlockMatrix local_hessian(const Point& point, View weights);

  /// J' seeds: by the adjoint, if none is kept.
  Vector transposed(const Point& point, View seeds);

  void save(Record& state) const;
  /// It evaluates the predictor elsewhere.
  void restore(const Record& state);

 private:
  bool predicts(const Point& point, View weights) const;
  void form(const Point& point);

  Predictor& predictor_;
  Basis basis_;
  std::optional<LocalRows> local_;
  double memory_;
  bool may_be_stale_;
  Precision precision_ = Precision::full;
  Precision formed_in_ = Precision::full;
  Point at_{};
  Vector times_;  // of the implicit steps that it was formed on
  Matrix rows_;
};

void save_steps(const TimeGrid& time, Record& state);
/// Over this window.
TimeGrid saved_steps(const Record& state, const TimeGrid& window);

}  // namespace thalweg
