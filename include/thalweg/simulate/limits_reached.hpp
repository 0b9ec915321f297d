// Where a flow has gone beyond what its inputs describe, so that a limit of the model has acted.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/state.hpp"
#include "thalweg/infer/result.hpp"

namespace thalweg {

/// Is shown the states of a solve. The channel must outlive it.
class LimitWatch {
 public:
  explicit LimitWatch(const Channel& channel);

  void watch(double time, const double* state);
  /// As warnings.
  void add_to(Result& result) const;

 private:
  void watch_withdrawal(int lateral, double time, const double* state);
  void warn_of_ratings(Result& result) const;
  void warn_of_sections(Result& result) const;

  struct Shortfall {
    double asked = 0;  // m^3/s
    double taken = 0;
    double time = 0;  // s
  };

  const Channel& channel_;
  const Model& model_;
  StateLayout layout_;
  std::vector<Port> ports_;
  Vector least_, most_;                // m^3/s: of what leaves by each
  Vector largest_areas_;               // m^2, by cell; empty without sections
  std::vector<Shortfall> shortfalls_;  // the largest of each lateral
};

}  // namespace thalweg
