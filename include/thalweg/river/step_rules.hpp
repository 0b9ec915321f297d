// What a river needs besides its model, to be solved from section to section as HEC-RAS does.
#pragma once

#include "thalweg/geometry/strips.hpp"
#include "thalweg/river/curve.hpp"

namespace thalweg {

/// What is averaged between two sections, and how, for the slope of friction.
enum class MeanFriction { conveyance, slope, geometric, harmonic };

struct ReachRules {
  std::array<double, 2> gaps{0, 0};  // m: across the junction at each end
  double alignment = 1;              // the cosine of its angle at a confluence
  /// In m^3/s against time, if it is given: its part of a steady flow that divides.
  Curve flow;
  /// In m against time: the steady level of a storage area. A river has none.
  Curve pond_level;

  bool is_pond() const { return !pond_level.knots.empty(); }
};

/// Of steady flow. A flow that changes has one level at a junction.
struct JunctionRules {
  enum class Balance { energy, momentum, level };

  Balance balance = Balance::energy;
  bool has_friction = true;  // in the balance of momentum
  bool has_weight = false;
  bool divides_freely = true;  // or else as the reaches' flows are given
};

struct StepOptions {
  bool is_mixed = false;  // if not, a steady flow is critical where it would be faster
  MeanFriction friction = MeanFriction::conveyance;
  double step = 0;  // s: of a flow that changes
};

/// Each cell of the model is a section.
struct StepRules : StepOptions {
  std::vector<Strips> sections;
  std::vector<std::array<double, 3>> lengths;  // m, by zone: to the next section
  std::vector<ReachRules> reaches;
  std::vector<JunctionRules> junctions;  // by node
};

}  // namespace thalweg
