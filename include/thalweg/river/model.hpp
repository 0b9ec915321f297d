// Everything that determines a flow. Plain data, in SI units.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "thalweg/core/solve_error.hpp"
#include "thalweg/geometry/shape.hpp"
#include "thalweg/river/curve.hpp"
#include "thalweg/river/grid.hpp"
#include "thalweg/river/limiter.hpp"
#include "thalweg/river/rectangle.hpp"
#include "thalweg/river/time_grid.hpp"

namespace thalweg {

enum class BoundaryType { wall, open, discharge, level, discharge_level, normal_depth, rating };

struct BoundaryCondition {
  BoundaryType type = BoundaryType::wall;
  Curve discharge = Curve::constant(0);  // m^3/s against time, positive downstream
  Curve level = Curve::constant(0);      // m against time

  /// The fall of the bed on the way out: of normal_depth, and of an open end at a steady start.
  double slope = 0;
  Curve rating;  // m^3/s out of the channel against the level; neither ever falls

  bool takes_discharge() const {
    return type == BoundaryType::discharge || type == BoundaryType::discharge_level;
  }
  bool takes_level() const {
    return type == BoundaryType::level || type == BoundaryType::discharge_level;
  }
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
  BoundaryCondition left;
  BoundaryCondition right;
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
