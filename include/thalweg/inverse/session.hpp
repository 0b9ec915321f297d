// What an optimiser works on: the current model, its data, and the log of its progress.
#pragma once

#include "thalweg/inverse/flow_map.hpp"
#include "thalweg/inverse/inversion.hpp"
#include "thalweg/inverse/parameters.hpp"

namespace thalweg {

enum class Status { converged, max_iterations, stalled };

struct Stop {
  Status status;
  std::string reason;
};

/// One row per iteration, from the first guess on.
struct IterationLog {
  Vector misfit;
  Vector manning;
  Vector bed_error;
  Vector beds;     // iteration by cell, if details are asked for
  Vector answers;  // what TAO has been told in its current round
};

class Session {
 public:
  /// Chooses the time step, and makes a twin's data.
  Session(const Problem& problem, const Monitor& monitor);

  const Observations& observations() const { return *observations_; }
  FlowMap& map() { return *map_; }
  /// The gauges that are scored, not fitted.
  const Observations& held_out() const { return held_out_; }
  /// Of the first guess.
  int first_steps() const { return first_steps_; }

  /// Gives the model and the surface factor these unknowns.
  void move_to(View x);
  /// Turns the mean velocities among these values into those that are observed.
  Vector as_observed(Vector values) const {
    return with_surface_factor(*observations_, std::move(values), surface_factor);
  }
  /// Predicted minus observed.
  Vector residuals(FlowMap::Keep keep);

  /// The gradient of seeds . predictions, by the problem's adjoint.
  Sensitivity pull_back(View observed_seeds, const StateVisitor& visit = {});

  /// Whether the last solve came near the limit of a step that may be changed.
  bool step_is_tight() const;
  /// If so, shortens the step; the model must then be solved again.
  bool shorten_step_if_needed();

  /// The optimiser's own state to resume from; empty for a fresh start.
  const Record& resumed() const;
  /// To be called once the optimiser has solved at its first or its resumed iterate.
  void begin(View residuals, const Record& state);
  /// Logs the current model as the next iterate. `state` is what the optimiser needs to go on.
  void log_iterate(View residuals, Record state);
  /// As of the last logged iterate.
  Record progress() const;
  /// Adds the log and the work so far to a result.
  void record_history(Record& result) const;
  void notify(const std::string& text) const;
  /// Iterations done: the first guess is iterate 0.
  int iterations() const { return static_cast<int>(log.misfit.size()) - 1; }
  std::optional<Stop> limit_reached() const;

  const Problem& problem;
  Model model;
  double surface_factor;
  const Parameters parameters;
  Work work;
  IterationLog log;

 private:
  void hold_out_gauges();
  void mark(Record state);

  const Monitor& monitor_;
  std::shared_ptr<const Observations> observations_;
  Observations held_out_;
  int first_steps_;
  std::optional<FlowMap> map_;
  Record mark_;  // the progress, less the log
  AdjointEnds adjoint_ends_ = AdjointEnds::characteristic;
};

}  // namespace thalweg
