// The paper's steepest descent.
#pragma once

#include "thalweg/inverse/session.hpp"

namespace thalweg {

/// The paper's objective: half the mean square of the residuals. Rows with stated errors are
/// weighted by them, to a mean weight of 1.
class PaperObjective {
 public:
  explicit PaperObjective(Session& session);

  double value(View residuals) const;
  /// By each cell's bed and n, after a prediction that kept its states.
  Sensitivity gradient(View residuals, const StateVisitor& visit = {});

 private:
  Session& session_;
  Vector weights_;
};

/// Leaves the last iterate in the session's model.
Stop minimise_descent(Session& session);

}  // namespace thalweg
