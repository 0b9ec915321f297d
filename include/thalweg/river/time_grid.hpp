// The time steps of a flow.
#pragma once

#include <array>
#include <vector>

namespace thalweg {

/// `steady` takes no steps: each state is the steady flow of its own time.
enum class Stepping { automatic, explicit_steps, implicit_steps, steady };

inline constexpr std::array stepping_names{"auto", "explicit", "implicit", "steady"};

/// State k is at time(k), for k = 0 ... steps.
struct TimeGrid {
  double start = 0;
  double end = 0;
  int steps = 0;
  Stepping method = Stepping::explicit_steps;
  std::vector<double> times;  // of the states; empty if the steps are even, as explicit ones are

  /// A steady problem has no steps.
  bool is_instant() const { return end == start; }
  bool is_explicit() const { return method == Stepping::explicit_steps; }
  /// The mean.
  double dt() const { return (end - start) / steps; }
  double time(int step) const {
    return !times.empty() ? times[step] : step == steps ? end : start + step * dt();
  }
  /// In steps from the start.
  double position(double time) const;
  /// With each step cut into this many.
  TimeGrid refined(int factor) const;
  /// With one step cut short enough to mend it, if it is an implicit one that had no solution.
  TimeGrid mended(int step) const;
  /// The same window, with states at these ascending times.
  TimeGrid through(std::vector<double> instants, Stepping by) const;

  bool operator==(const TimeGrid&) const = default;
};

}  // namespace thalweg
