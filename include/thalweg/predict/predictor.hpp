// From a vector of unknowns to the residuals of the observations, with exact derivatives.
#pragma once

#include <optional>

#include "thalweg/predict/flow_map.hpp"

namespace thalweg {

/// The observations must outlive it. Derivatives are those of the last prediction, at `x` and with
/// these `residuals`; a transpose needs it to have kept its states.
class Predictor {
 public:
  struct Options {
    double memory = 1e9;                          // bytes, for the stored states
    std::optional<double> cfl;                    // if the time step may be shortened
    std::optional<ContinuousReading> continuous;  // in place of the exact adjoint
  };
  Predictor(Inputs first, const Observations& observations, Columns columns, Options options);
  Predictor(const Predictor&) = delete;

  void move_to(View x) { columns.write(x, inputs); }
  /// Predicted minus observed. Throws SolveError.
  Vector residuals(FlowMap::Keep keep);

  /// J direction, and J' seeds.
  Vector tangent(View x, View residuals, View direction);
  Vector transposed(View x, View residuals, View seeds);
  /// Puts each row of J, times its factor, into the rows of `batch` in turn, and then calls
  /// `visit`.
  void jacobian(View x, View residuals, View factors, Matrix& batch, const RowVisitor& visit);
  /// The gradient of seeds . predictions by the model.
  Sensitivity pull_back(View seeds, const StateVisitor& visit = {});

  /// Whether the last solve came near the limit of a step that may be changed.
  bool step_is_tight() const;
  /// If so, shortens the step; the model must then be solved again.
  bool shorten_step_if_tight();

  FlowMap& map() { return *map_; }

  Inputs inputs;
  const Observations& observations;
  const Columns columns;
  Work work;

 private:
  /// Turns the mean velocities among these values into those that are observed.
  Vector as_observed(Vector values) const {
    return with_surface_factor(observations, std::move(values), inputs.surface_factor);
  }
  /// Calls visit(column, slope) for what each unknown does to a row at a fixed flow.
  template <class Visit>
  void for_each_direct_slope(std::size_t row, View residuals, Visit visit) const;

  Options options_;
  std::optional<FlowMap> map_;
};

}  // namespace thalweg
