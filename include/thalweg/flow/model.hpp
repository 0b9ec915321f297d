// Everything that determines a flow. Plain data, in SI units.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "thalweg/core/solve_error.hpp"
#include "thalweg/flow/curve.hpp"
#include "thalweg/flow/limiter.hpp"
#include "thalweg/flow/section.hpp"
#include "thalweg/geometry/shape.hpp"

namespace thalweg {

/// Uniform cells. Face f lies between cells f - 1 and f.
struct Grid {
  double x_min = 0;
  double x_max = 1;
  int cells = 0;

  double length() const { return x_max - x_min; }
  double dx() const { return length() / cells; }
  double centre(int cell) const { return x_min + (cell + 0.5) * dx(); }
  std::vector<double> centres() const;
  /// The two centres around x. In the outer half cells the weight extrapolates.
  Bracket locate(double x) const;
};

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

enum class EndType { wall, open, discharge, level, discharge_level, normal_depth, rating };

struct End {
  EndType type = EndType::wall;
  Curve discharge = Curve::constant(0);  // m^3/s against time, positive downstream
  Curve level = Curve::constant(0);      // m against time

  /// The fall of the bed on the way out: of normal_depth, and of an open end at a steady start.
  double slope = 0;
  Curve rating;  // m^3/s out of the channel against the level; neither ever falls

  bool takes_discharge() const {
    return type == EndType::discharge || type == EndType::discharge_level;
  }
  bool takes_level() const { return type == EndType::level || type == EndType::discharge_level; }
};

/// Water that enters from the side, evenly between two places.
struct Lateral {
  std::string name;
  double from = 0;  // m
  double to = 0;    // m; the same for a point
  Curve discharge;  // m^3/s in all, against time; negative takes water out

  /// The faces that it enters at, the ends included, each with its share.
  std::vector<std::pair<int, double>> shares(const Grid& grid) const;
};

struct Initial {
  bool is_steady = false;      // if so, the rest is unused
  std::vector<double> level;   // m; dry where it is at or below the bed
  std::vector<double> motion;  // m/s, or m^3/s if motion_is_discharge
  bool motion_is_discharge = false;
};

struct Scheme {
  Limiter limiter = Limiter::smooth;
  double depth = 0;                         // m: the size of the flow; see scale_scheme
  double dry_depth = 0;                     // m
  double ripple = 0;                        // m^3/s: weaker waves pass the smooth limiter
  std::string kernel = "auto";              // instruction set
  Stepping stepping = Stepping::automatic;  // as asked for; the time grid has what was chosen
  double accuracy = 0;  // of an implicit step, relative to the flow; 0 for what suits the cells

  /// Shallower water [m] is left to the shore flux.
  double thin_depth() const { return 200 * dry_depth; }
  /// The floor [m] under divisions and roots.
  double tiny_depth() const { return 1e-6 * dry_depth; }
};

/// Counts of solves. A solve is of the whole time window, or of a steady problem's one flow.
struct Work {
  long forward_solves = 0;
  long adjoint_solves = 0;
  long tangent_solves = 0;  // a formed Jacobian counts one per column
};

struct Model {
  Grid grid;
  std::vector<double> width;    // m, by cell
  std::vector<double> bed;      // m
  std::vector<double> manning;  // s/m^(1/3)
  Radius radius = Radius::hydraulic;
  /// By cell. Null for plain rectangles of `width`, which have none of the next six.
  std::shared_ptr<const std::vector<SectionShape>> shapes;
  std::shared_ptr<const Survey> survey;    // that they were made from, if any
  std::vector<double> floodplain_manning;  // s/m^(1/3); empty if it is `manning`
  std::vector<double> contraction;         // shares of the change of velocity head
  std::vector<double> expansion;
  std::vector<Lateral> laterals;
  bool reads_channel_velocity = false;  // in place of the section's mean
  End left;
  End right;
  Initial initial;
  Scheme scheme;
  TimeGrid time;
  /// Called every few milliseconds of a solve. It may throw to abandon the solve.
  std::function<void()> heartbeat;
  /// Shared by the model's copies, so that whatever solves one of them is counted.
  std::shared_ptr<Work> work = std::make_shared<Work>();

  Section<double> rectangle(int cell) const { return make_section(width[cell], radius); }
  const std::vector<double>& plains_manning() const {
    return floodplain_manning.empty() ? manning : floodplain_manning;
  }
};

/// A value of the sections at these places, linear between those that have one; empty if none has.
std::vector<double> along_survey(const Survey& survey, std::span<const double> places,
                                 const std::function<double(const SurveyedSection&)>& of);

/// The same for an n, whose inverse is linear, like the conveyance.
std::vector<double> manning_along_survey(const Survey& survey, std::span<const double> places,
                                         const std::function<double(const SurveyedSection&)>& of);

/// A wave crossed more than a cell in an explicit step, or an implicit one found no solution.
struct StepTooLong : SolveError {
  static constexpr int most_repairs = 12;  // of one solve

  StepTooLong(const std::string& message, int step) : SolveError{message}, step{step} {}
  int step;
};

}  // namespace thalweg
