// A section reduced to what the flow feels of it: widths and conveyance against the level, linear
// between a bounded number of knots.
#pragma once

#include "thalweg/core/vectors.hpp"
#include "thalweg/geometry/survey.hpp"

namespace thalweg {

struct ChannelKnot {
  double level;  // m
  double width;  // m
  /// The wetted perimeter grows by the hypotenuse of the growth of the width and of this [m], which
  /// scales with the depth.
  double sides;
  double weight;  // of that perimeter: the mean of (n / the channel's n)^(3/2), after Horton
};

struct PlainKnot {
  double level;  // m
  double width;  // m, of all water
  /// Of that, what moves with the channel's water. The live area is A / beta, where beta is the
  /// momentum coefficient.
  double live_width;
  double conveyance_root;  // of the sum of A R^(2/3) over the plains' parts, at the plains' mean n
};

struct SectionShape {
  std::vector<ChannelKnot> channel;  // from the bed up
  std::vector<PlainKnot> plains;     // perhaps none
  double waterline = NAN;            // m; a trapezoid has none
  /// If so, another bed lifts the whole section. If not, it stretches the channel under the
  /// waterline.
  bool is_rigid = true;

  double own_bed() const { return channel.front().level; }
  double highest_bed() const {
    return is_rigid ? HUGE_VAL : waterline - 0.02 * (waterline - own_bed());
  }

  struct UnderWater {
    double width;     // m, at the waterline
    double fullness;  // the mean depth over the largest
  };
  UnderWater under_water() const;
  /// The waterline less area over width there, over this lowest point; without a waterline, that.
  double mean_bed(double bed) const {
    return std::isnan(waterline) ? bed : waterline - under_water().fullness * (waterline - bed);
  }
};

/// `side_slope` is horizontal over vertical.
SectionShape trapezoid(double bottom_width, double side_slope);

/// The sections at these places, which lie within the survey or are held at its ends. Between two
/// sections, beds meet beds, waterlines waterlines, and banks banks. Unless `bed_varies`, the
/// sections are rigid, and as surveyed.
std::vector<SectionShape> interpolate_shapes(const Survey& survey, View places, bool bed_varies);

}  // namespace thalweg
