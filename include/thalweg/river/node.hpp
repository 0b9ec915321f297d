// Where reaches begin, end or meet.
#pragma once

#include <string>

#include "thalweg/river/curve.hpp"

namespace thalweg {

/// What a node does to the water, as far as code outside flow/nodes needs to know.
struct Law {
  std::string_view name;
  bool takes_discharge = false;
  bool takes_level = false;
  bool takes_slope = false;
  bool takes_rating = false;
  bool fixes_discharge = false;  // whatever the level
  /// Whether water passes between its ports. If not, it is the boundary condition of each.
  bool joins = false;

  bool operator==(const Law&) const = default;
  bool is_wall() const { return fixes_discharge && !takes_discharge; }
  /// Whether it can take whatever water arrives out of the river.
  bool lets_out() const { return !fixes_discharge && !joins; }
};

struct Node {
  std::string name;
  Law law;
  Curve discharge = Curve::constant(0);  // m^3/s against time, positive downstream
  Curve level = Curve::constant(0);      // m against time

  /// The fall of the bed on the way out: of normal depth, and of an open end at a steady start.
  double slope = 0;
  Curve rating;  // m^3/s out of the river against the level; neither ever falls
};

}  // namespace thalweg
