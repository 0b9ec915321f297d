// From a vector of unknowns to the residuals of the observations, with exact derivatives.
#pragma once

#include <optional>

#include "thalweg/flow/step_choice.hpp"
#include "thalweg/predict/basis.hpp"
#include "thalweg/predict/bias_effects.hpp"
#include "thalweg/predict/flow_map.hpp"

namespace thalweg {

/// The observations must outlive it. Derivatives are those of the last prediction, at `x` and with
/// these `residuals`; a transpose needs it to have kept its states.
class Predictor {
 public:
  struct Options {
    double memory = 1e9;                          // bytes, for the stored states
    std::optional<StepWishes> wishes;             // if the time steps may be changed
    std::optional<ContinuousReading> continuous;  // in place of the exact adjoint
  };
  Predictor(Inputs first, const Observations& observations, ParameterMap columns, Options options);
  Predictor(const Predictor&) = delete;

  void move_to(View x);
  /// Predicted minus observed. Implicit steps that fail are chosen anew, if they may be. Throws
  /// SolveError.
  Vector residuals(FlowMap::Keep keep);

  /// Makes the solves that all derivatives at this point share, if that is still to do.
  void prepare_slopes();
  /// J direction, and J' seeds.
  Vector tangent(View x, View residuals, View direction);
  Vector transposed(View x, View residuals, View seeds);
  /// Shows the rows of J, for these columns of the basis.
  void jacobian(View x, View residuals, const Basis& basis, Part wanted, const RowVisitor& visit,
                Precision precision = Precision::full);
  /// Shows the rows of J times these directions.
  void tangents(View x, View residuals, std::span<const Vector> directions, const RowVisitor& visit,
                Precision precision);
  /// The gradient of seeds . predictions by the model.
  Sensitivity pull_back(View seeds, const StateVisitor& visit = {});

  /// Whether the last solve came near the limit of a step that may be changed.
  bool step_is_tight() const;
  /// If so, shortens the step; the model must then be solved again.
  bool shorten_step_if_tight();
  /// The same, if the present flow calls for other implicit steps, or for explicit ones.
  bool choose_steps_again();
  /// The same: explicit steps in place of implicit ones, or shorter ones, within reason.
  bool make_steps_safer();
  /// Whether a solve has failed for its steps' length.
  bool steps_have_failed() const { return steps_have_failed_; }
  void forget_failures() { steps_have_failed_ = false; }
  /// For the present inputs, if they may be chosen.
  void choose_steps_anew();
  void set_steps(TimeGrid time);

  /// The mean logarithm of the wet cells' depths at the start, and its gradient. The cells may
  /// have weights.
  std::pair<double, Vector> log_depth(View x, View weights = {}) const;

  /// With the errors of the gauges corrected, and the latent patterns taken out.
  const Observations& data() const { return corrected_ ? *corrected_ : observations; }
  FlowMap& map() { return *map_; }

  Inputs inputs;  // with their errors corrected
  const Observations& observations;
  const ParameterMap columns;

 private:
  Vector as_observed(Vector values) const {
    return inputs.as_observed(observations, std::move(values));
  }
  /// Calls visit(column, slope) for what each unknown does to a row at a fixed flow.
  template <class Visit>
  void for_each_direct_slope(std::size_t row, View residuals, Visit visit) const;

  template <class Visit>
  void for_each_pattern_slope(std::size_t row, Visit visit) const;

  bool may_choose_implicit_steps() const;
  std::optional<TimeGrid> implicit_steps_here() const;

  Options options_;
  std::optional<Inputs> given_;  // if they have errors, or latent terms
  Vector at_;
  BiasEffects effects_;
  int factor_bias_;  // of the surface factor; -1 for none
  const Latent* ungauged_;
  bool knows_effects_ = false;
  bool steps_have_failed_ = false;
  std::optional<Observations> corrected_;
  std::optional<FlowMap> map_;
};

}  // namespace thalweg
