// What a problem's inputs say of its water, each by itself, before any flow is solved.
#pragma once

#include "thalweg/infer/problem.hpp"

namespace thalweg {

/// Medians, so that a few wrong rows have no say. What the inputs do not tell is NaN.
struct WaterScales {
  /// It must have one reach, and its scheme be scaled.
  explicit WaterScales(const Problem& problem);

  /// The most that any of the estimates of the depth comes to.
  double deepest() const;

  Curve levels;  // m against x, as observed; no knots if none is
  bool levels_are_of_one_time = true;
  bool may_reverse =
      false;  // as under a tide: the outlet's level varies more than the inflow explains
  bool knows_discharge = false;  // all along the channel, from its upstream end
  double level_error = 0;        // m, as stated
  double discharge = NAN;        // m^3/s, into the upstream end
  double velocity = NAN;         // m/s, as observed, times the surface factor
  double bed_fall = NAN;         // m, along the channel
  double slope = NAN;            // of the water if it clearly falls, or else of the bed

  // Depths [m].
  double over_bed = NAN;     // of the observed levels
  double expected = NAN;     // as observed, or that, or the outlet's
  double critical = NAN;     // of the discharge
  double uniform = NAN;      // of the discharge on that slope
  double by_passage = NAN;   // at which the observed velocities carry the discharge
  double by_friction = NAN;  // at which that slope drives them

  // The discharge over what the channel would carry at some of those.
  double excess_at_expected = NAN;  // with the observed velocities
  double excess_by_friction = NAN;  // likewise
  double excess_if_uniform = NAN;   // at the expected depth, on that slope
};

/// The level [m] that an end holds at a usual time, or with this discharge; NaN if it holds none.
double usual_level(const Node& end, double discharge);

}  // namespace thalweg
