// What an optimiser works on: the current model, its data, and the log of its progress.
#pragma once

#include "thalweg/inverse/flow_map.hpp"
#include "thalweg/inverse/inversion.hpp"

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
  Vector beds;  // iteration by cell, if details are asked for
};

class Session {
 public:
  /// Chooses the time step, and makes a twin's data.
  Session(const Problem& problem, const Monitor& monitor);

  const Observations& observations() const { return *observations_; }
  FlowMap& map() { return *map_; }
  /// Predicted minus observed.
  Vector residuals(FlowMap::Keep keep);

  /// Logs the current model as the next iterate.
  void log_iterate(View residuals);
  /// Iterations done: the first guess is iterate 0.
  int iterations() const { return static_cast<int>(log.misfit.size()) - 1; }
  std::optional<Stop> limit_reached() const;

  const Problem& problem;
  Model model;
  Work work;
  IterationLog log;

 private:
  const Monitor& monitor_;
  std::shared_ptr<const Observations> observations_;
  std::optional<FlowMap> map_;
};

}  // namespace thalweg
