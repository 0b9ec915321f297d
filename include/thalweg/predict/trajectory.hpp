// The states of a solve, for the adjoint to visit backwards, within a budget of memory.
#pragma once

#include "thalweg/flow/march.hpp"
#include "thalweg/predict/history.hpp"

namespace thalweg {

/// Which states are kept. The first level keeps every strides[0]-th state; each further level
/// holds one stretch of the level above, recomputed, and the last has stride 1.
struct StoragePlan {
  int steps;
  std::vector<int> strides;

  /// The fewest levels that fit. Throws SolveError if none do.
  static StoragePlan within(double bytes, const StateLayout& layout, int steps);
  int slots(std::size_t level) const;
  double bytes(const StateLayout& layout) const;
};

class Trajectory {
 public:
  Trajectory(Integrator& integrator, StoragePlan plan);

  /// Solves from `start`, and shows every state to `visit`. Returns the largest Courant number.
  double record(const Start& start, const StateVisitor& visit);
  /// Shows the same states, to the last bit, from the last to the first.
  void rewind(const StateVisitor& visit) { rewind(0, 0, plan_.steps, visit); }
  /// That state, if all are kept; or else null.
  const double* kept(int step) const { return levels_.size() == 1 ? levels_[0][step] : nullptr; }

 private:
  /// Fills a level with states first ... last, of which its slot 0 has the first.
  double fill(std::size_t level, int first, int last, const StateVisitor& visit);
  void rewind(std::size_t level, int first, int last, const StateVisitor& visit);

  Integrator& integrator_;
  StoragePlan plan_;
  std::vector<History> levels_;
  std::array<AlignedVector, 2> passing_;  // the states between those that are kept
};

}  // namespace thalweg
