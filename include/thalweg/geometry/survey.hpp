// Cross-sections as they were surveyed, and the same with another bed under the water.
#pragma once

#include <array>
#include <cmath>
#include <string>

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// Of a river that nothing else is known of.
constexpr double usual_width_per_depth = 40;

struct GroundPoint {
  double station;        // m, from left to right; it repeats at a vertical wall
  double elevation;      // m
  double manning = NAN;  // from this point to the next; NaN if the survey has none
};

/// Ground that stores water but conveys none, until the water is above a level.
struct StorageArea {
  double from;  // m, stations
  double to;
  double until_level = HUGE_VAL;
  bool is_permanent = false;  // if so, the water under that level never flows

  bool holds(double station) const { return station >= from && station <= to; }
};

/// The ground beyond it is dry until the water is over its crest.
struct Levee {
  double station = NAN;  // m; NaN if there is none
  double crest = NAN;
};

/// A solid over the ground: an obstruction or an abutment, or with an underside, a deck.
struct Cover {
  std::vector<GroundPoint> underside;
  std::vector<GroundPoint> top;
};

struct Pier {
  double station;  // m
  Vector levels;   // m, ascending
  Vector widths;
};

/// Factors on the n of the ground from a station on, against the water's level.
struct ManningByLevel {
  double from;    // m
  Vector levels;  // m, ascending
  Vector factors;
};

struct SurveyedSection {
  std::string name;
  double x = 0;                     // m
  std::vector<GroundPoint> points;  // two or more; walls rise from the outer ones
  /// The channel lies between these points, and the plains outside them.
  std::size_t left_bank = 0;
  std::size_t right_bank = 0;
  std::vector<StorageArea> storage;
  double contraction = NAN;  // shares of the change of velocity head; NaN if the survey has none
  double expansion = NAN;
  /// The level [m] above which the section is known; NaN for the lower bank.
  double waterline = NAN;
  /// Under the waterline, depth goes as 1 - |y|^shape. NaN for the surveyed form, or for 2 where
  /// that is flat.
  double shape = NAN;
  int reach = 0;  // where the sections of a whole network follow each other
  std::array<Levee, 2> levees;
  std::vector<Cover> covers;
  std::vector<Pier> piers;
  std::vector<ManningByLevel> manning_by_level;  // from left to right
  /// To the next section, along the left and the right plain, over the length along the channel.
  std::array<double, 2> plain_lengths{1, 1};
  /// In a flow that changes, in place of the others; NaN if the survey makes no difference.
  double unsteady_contraction = NAN;
  double unsteady_expansion = NAN;
  bool divides_at_points = false;  // the conveyance of its plains, and not only where n changes
  bool has_smooth_walls = false;   // so that vertical ones have no friction
  std::string omitted;  // what its file has here, or before the next, that is not modelled

  /// Of the channel [m].
  double lowest() const;
  double waterline_or_bank() const;
  /// Whether it has no form under the waterline, as when a laser has seen the water's surface.
  bool is_flat_under_water() const;
  bool has_assumed_form() const { return std::isnan(shape) && is_flat_under_water(); }
  /// Whether most of the channel is level, to a laser's noise, but has banks above that.
  bool has_flat_bottom() const;
  /// Its own lowest point [m]; where it is flat, a usual depth below the waterline.
  double plausible_bed() const;

  /// The n that the rest vary about: the mean over the width of the channel, or of the plains. NaN
  /// if there is none.
  double channel_manning() const;
  double floodplain_manning() const;

  /// With the channel's part under the waterline scaled vertically to reach `bed`, which must lie
  /// below that. Points are added at the water's edges, and for a shape; all others above the
  /// waterline stay as they are.
  SurveyedSection with_bed(double bed) const;
  /// With every n of the channel, and of the plains, scaled so that their means are these. A zone
  /// that has no n, or is `even`, takes the value throughout.
  SurveyedSection with_manning(double channel, double floodplain, bool even_channel = false,
                               bool even_floodplain = false) const;
};

/// By ascending x.
using Survey = std::vector<SurveyedSection>;

}  // namespace thalweg
