// The paper's steepest descent.
#pragma once

#include "thalweg/infer/progress.hpp"

namespace thalweg {

/// The paper's objective: half the mean square of the residuals. Rows with stated errors are
/// weighted by them, to a mean weight of 1.
class PaperObjective {
 public:
  explicit PaperObjective(Predictor& predictor);

  double value(View residuals) const;
  /// By each cell's bed and n, after a prediction that kept its states.
  Sensitivity gradient(View residuals, const StateVisitor& visit = {});

 private:
  Predictor& predictor_;
  Vector weights_;
};

/// From the first guess, or the `saved` state. It leaves the last iterate in the predictor's model.
Stop descend_as_published(const Problem& problem, Predictor& predictor, Progress& progress,
                          const Record& saved);

}  // namespace thalweg
