// Weirs, gates, culverts and bridges, as plain data in SI units. Their laws are in flow/structures.
#pragma once

#include <memory>
#include <optional>

#include "thalweg/geometry/barrel.hpp"
#include "thalweg/geometry/strips.hpp"
#include "thalweg/river/mesh.hpp"

namespace thalweg {

/// Free flow over a crest is coefficient * width * head^1.5.
struct Overflow {
  double coefficient = 1.7;  // m^(1/2)/s
  bool is_ogee = false;
  double design_head = NAN;  // m: at which an ogee has that coefficient; NaN for all heads
};

/// A group of like gates. Free flow under each is
/// free_coefficient * sqrt(2 g) * width * opening^opening_power * head^head_power.
struct Gate {
  std::string name;
  double width = 0;          // m
  double sill = 0;           // m
  double height = HUGE_VAL;  // m: the most that it opens
  Overflow overflow;         // while the water passes clear of it
  double free_coefficient = 0.6;
  double drowned_coefficient = 0.8;  // of an orifice
  double opening_power = 1;
  double head_power = 0.5;
  Curve opening = Curve::constant(0);  // m against time
  Curve count = Curve::constant(1);    // of those that are open
};

/// The constants of an inlet, as FHWA's HDS 5 (2012, appendix A) lists them.
struct InletConstants {
  int form;
  double k, m, c, y;
  double slope_factor = -0.5;  // 0.7 for a mitred inlet
};

/// A group of like barrels.
struct Culvert {
  Barrel barrel;
  std::array<double, 2> floors;  // m: at its upstream and downstream end
  double length;                 // m
  double manning;
  double entrance_loss;  // shares of the velocity head
  double exit_loss;
  InletConstants inlet;
  double count = 1;
};

struct Bridge {
  std::array<Strips, 2> faces;    // just inside its upstream and downstream side
  std::array<double, 3> lengths;  // m: from the section above, between those, and to the one below
  double contraction = 0.3;
  double expansion = 0.5;
  /// Of low flow, the largest of these losses holds.
  bool loses_energy = true;
  double pier_drag = 0;
  double yarnell = 0;
  /// If not, the loss of energy holds at high flow too, over the deck as well as under it.
  bool runs_full = true;
  double sluice_coefficient = NAN;  // NaN to follow the depth
  double orifice_coefficient = 0.8;
  double soffit = NAN;  // m: of the energy that starts pressure flow; NaN for the deck's highest
};

/// Its parts pass water side by side, between the same two levels.
struct Structure {
  enum class Type { weir, gate, culvert, bridge, rating, side_weir };

  std::string name;  // the deck's, or the river station
  Type type = Type::weir;
  Place at;
  std::vector<GroundPoint> crest;  // across the flow over it
  Overflow overflow;
  std::vector<Gate> gates;
  std::vector<Culvert> culverts;
  std::shared_ptr<const Bridge> bridge;
  Curve rating;  // m^3/s against the level above it; perhaps empty
  /// Of a side weir: where its water goes, unless it leaves the river.
  std::optional<Place> tail;
  bool feels_energy = false;  // of the river beside it, in place of its level
  /// A factor on a bridge's loss of head; other parts pass 1 / sqrt of it.
  double loss = 1;

  bool is_on_side() const { return type == Type::side_weir; }
};

inline constexpr std::array structure_names{"weir",   "gate",   "culvert",
                                            "bridge", "rating", "side_weir"};

/// For the chart and the scale that HDS 5 gives an inlet; nothing for one that is not listed.
std::optional<InletConstants> inlet_constants(int chart, int scale);

}  // namespace thalweg
