// An optimiser works in rounds. Its caller may change the objective between them, never within.
#pragma once

#include <memory>

#include "thalweg/core/record.hpp"
#include "thalweg/optimise/objective.hpp"

namespace thalweg {

struct Stop {
  enum class Reason { converged, max_iterations, stalled } reason;
  std::string message;

  static Stop converged(std::string message) { return {Reason::converged, std::move(message)}; }
  static Stop stalled(std::string message) { return {Reason::stalled, std::move(message)}; }
  static std::optional<Stop> if_exact(const Objective& objective, const Point& point) {
    if (!(point.value <= objective.tolerance.rounding)) return std::nullopt;
    return converged("the data is fitted to rounding");
  }
};

/// What the caller wants of a round, and is told during it.
struct Round {
  enum class Aim {
    approach,  // the objective is provisional: get close to its minimum, but never converge
    settle,    // it still changes, but may be converged on if the round gains little
    converge   // it is final
  } aim = Aim::converge;
  /// Gets each iterate, the state to resume from there, and whether it is the last. It may stop.
  std::function<std::optional<Stop>(const Point&, Record, const std::optional<Stop>&)> on_iterate;
  std::function<void()> on_close = [] {};  // to this objective's minimum
  /// Whether what was set up at the round's origin no longer suits x.
  std::function<bool(View origin, View x)> is_outdated = [](View, View) { return false; };
  std::function<void(const std::string&)> on_notice = [](const std::string&) {};
};

struct Optimiser {
  virtual ~Optimiser() = default;
  virtual Objective::Need need(const Objective& objective) const = 0;
  /// Readies the point for a new round. False if one is to be resumed, on the same objective.
  virtual bool prepare(Objective& /*objective*/, Point& /*point*/) { return true; }
  /// Moves the point, and returns nothing if another round should follow. `data` is the
  /// linearisation at the point, where the caller or the optimiser has one at hand.
  virtual std::optional<Stop> run(Objective& objective, Point& point,
                                  std::optional<Linearisation>& data, const Round& round) = 0;
};

// `saved` is an iterate's state, or empty.

/// Levenberg-Marquardt within bounds. A round is one step.
std::unique_ptr<Optimiser> make_gauss_newton(const Record& saved);

/// Bounded quasi-Newton, unless PETSc's options choose another solver. To resume, it needs
/// `evaluations` as they were at the saved iterate; see Replay.
std::unique_ptr<Optimiser> make_tao(Record saved, Vector& evaluations, bool has_iterated);
/// Why the solver that those options choose cannot be used; empty if it can.
std::string fault_of_tao_type();

}  // namespace thalweg
