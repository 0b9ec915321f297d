// Everything that determines a flow. Plain data, in SI units.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "thalweg/core/solve_error.hpp"
#include "thalweg/geometry/shape.hpp"
#include "thalweg/river/limiter.hpp"
#include "thalweg/river/mesh.hpp"
#include "thalweg/river/node.hpp"
#include "thalweg/river/rectangle.hpp"
#include "thalweg/river/step_rules.hpp"
#include "thalweg/river/structure.hpp"
#include "thalweg/river/time_grid.hpp"

namespace thalweg {

/// Water that enters from the side, evenly between two places.
struct Lateral {
  std::string name;
  double from = 0;  // m
  double to = 0;    // m; the same for a point
  Curve discharge;  // m^3/s in all, against time; negative takes water out
  int reach = 0;

  /// The faces of that reach's grid that it enters at, the ends included, each with its share.
  std::vector<std::pair<int, double>> shares(const Grid& grid) const;
};

struct Initial {
  bool is_steady = false;      // if so, the rest is unused
  std::vector<double> level;   // m; dry where it is at or below the bed
  std::vector<double> motion;  // m/s, or m^3/s if motion_is_discharge
  bool motion_is_discharge = false;
};

/// A flood or a tide, among several in one run. They follow each other on the run's clock, with
/// pauses in which nothing is solved, and each starts anew.
struct Event {
  std::string name;
  double start = 0;  // s, on that clock
  double end = 0;
  double shift = 0;  // s: that clock less its own
  Initial initial;

  /// Those of some ascending times that lie in it.
  Part among(View times) const {
    const auto first = std::ranges::lower_bound(times, start);
    return {static_cast<int>(first - times.begin()),
            static_cast<int>(std::ranges::upper_bound(times, end) - first)};
  }
};

struct Scheme {
  Limiter limiter = Limiter::smooth;
  double depth = 0;                         // m: the size of the flow; see scale_scheme
  double dry_depth = 0;                     // m
  double ripple = 0;                        // m^3/s: weaker waves pass the smooth limiter
  std::string kernel = "auto";              // instruction set
  Stepping stepping = Stepping::automatic;  // as asked for; the time grid has what was chosen
  double accuracy = 0;  // of an implicit step, relative to the flow; 0 for what suits the cells
  double precision = 1e-11;  // to which an implicit step is solved, likewise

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

  /// Each count, with its name in a checkpoint.
  static constexpr auto kinds() {
    return std::array{std::pair{"forward_solves", &Work::forward_solves},
                      std::pair{"adjoint_solves", &Work::adjoint_solves},
                      std::pair{"tangent_solves", &Work::tangent_solves}};
  }
};

struct Model {
  Mesh mesh;
  std::vector<Node> nodes;
  std::vector<double> width;    // m, by cell
  std::vector<double> bed;      // m
  std::vector<double> manning;  // s/m^(1/3)
  std::vector<Radius> radii;    // by reach
  /// By cell. Null for one reach of plain rectangles of `width`, which has none of the next eight.
  std::shared_ptr<const std::vector<SectionShape>> shapes;
  /// That they were made from, by reach: null for a trapezoid, and empty if all are such.
  std::vector<std::shared_ptr<const Survey>> surveys;
  std::vector<double> floodplain_manning;  // s/m^(1/3); empty if it is `manning`
  std::vector<double> contraction;         // shares of the change of velocity head
  std::vector<double> expansion;
  /// Errors of the shapes, by cell: factors on `width`, and on the exponent of the form under the
  /// waterline. Each is empty unless it is in doubt; `corrected_shape` applies them.
  std::vector<double> width_factor;
  std::vector<double> form_factor;
  std::vector<Lateral> laterals;
  std::vector<Structure> structures;
  /// Null for finite volumes. With these, the sections are as surveyed whatever the inputs say.
  std::shared_ptr<const StepRules> rules;
  bool reads_channel_velocity = false;  // in place of the section's mean
  Initial initial;
  Scheme scheme;
  TimeGrid time;
  std::vector<Event> events;  // two or more, or none. The first has the start of the run
  /// Called every few milliseconds of a solve. It may throw to abandon the solve.
  std::function<void()> heartbeat;
  /// Shared by the model's copies, so that whatever solves one of them is counted.
  std::shared_ptr<Work> work = std::make_shared<Work>();

  /// A river's scales come from a stretch that falls this far [m], which is a hundred backwater
  /// lengths. A longer one only repeats itself.
  double fall_in_view() const { return 30 * scheme.depth; }
  /// The share of the river that such a stretch is, up to 1.
  double share_in_view() const;

  bool is_surveyed() const { return !surveys.empty(); }
  bool has_section_errors() const { return !width_factor.empty() || !form_factor.empty(); }
  /// Null unless that reach has surveyed sections.
  const Survey* survey(int reach) const { return is_surveyed() ? surveys[reach].get() : nullptr; }
  const Node& node_at(int reach, int side) const { return nodes[mesh.port(reach, side).node]; }
  /// The section of the deck that describes a node.
  std::string key_of(int node) const {
    return (mesh.is_network() ? "node." : "") + nodes[node].name;
  }
  Section<double> rectangle(int cell) const { return make_section(width[cell], radii[0]); }
  Radius radius(int cell) const { return radii[mesh.reach_of(cell)]; }
  const std::vector<double>& plains_manning() const {
    return floodplain_manning.empty() ? manning : floodplain_manning;
  }
};

/// One event as a run of its own, with no steps yet.
Model event_alone(Model model, const Event& event);

/// One reach as a river of its own, to be looked at: its junctions join nothing.
Model reach_alone(const Model& model, int reach);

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
