// The reaches of a river, and their cells in one sequence.
#pragma once

#include <string>

#include "thalweg/river/grid.hpp"

namespace thalweg {

struct Place {
  int reach = 0;
  double x = 0;  // m, along that reach

  auto operator<=>(const Place&) const = default;
};

struct Reach {
  std::string name;  // empty for the one reach of a deck that names none
  Grid grid;
  int from = 0;   // the node at x_min
  int to = 1;     // and at x_max
  int first = 0;  // of its cells, among the river's

  Part cells() const { return {first, grid.cells}; }
};

/// Where a reach meets a node.
struct Port {
  int reach;
  int side;  // 0 at the reach's x_min, and 1 at its x_max
  int cell;
  int node;

  /// +1 or -1: the way from the node into the reach, along x.
  int inward() const { return 1 - 2 * side; }
  int next_cell() const { return cell + inward(); }
  /// Among the river's ports.
  int index() const { return 2 * reach + side; }
};

class Mesh {
 public:
  Mesh() = default;
  /// It numbers their cells.
  explicit Mesh(std::vector<Reach> all);
  explicit Mesh(Grid only) : Mesh{{Reach{"", std::move(only)}}} {}

  bool is_network() const { return !reaches[0].name.empty(); }
  /// Whether it is one reach of equal cells.
  bool is_even() const { return reaches.size() == 1 && reaches[0].grid.is_even(); }
  /// In m, of all reaches together.
  double length() const { return length_; }
  /// The mean length of a cell.
  double dx() const { return length_ / cells; }
  double shortest() const;

  int reach_of(int cell) const;
  Place place(int cell) const;
  std::vector<Place> places() const;
  /// Each cell's x along its own reach.
  Vector centres() const;
  /// The two centres around a place. In a reach's outer half cells the weight extrapolates.
  Bracket locate(Place at) const;
  /// What follows an x in a message; nothing unless reaches have names.
  std::string in_reach(int reach) const {
    return is_network() ? " in reach " + reaches[reach].name : "";
  }

  double cell_length(int cell) const;
  Vector cell_lengths() const;
  /// Each cell's share of the length.
  Vector shares() const;
  /// Over the length, of values by cell.
  double mean(View values) const;
  double rms(View values) const { return std::sqrt(mean(times(values, values))); }

  Port port(int reach, int side) const {
    const Reach& own = reaches[reach];
    return {reach, side, own.first + side * (own.grid.cells - 1), side == 0 ? own.from : own.to};
  }
  std::vector<Port> ports() const;
  std::vector<Port> ports_of(int node) const;
  /// Runs of cells in which each reach flows into the next.
  std::vector<Part> paths() const;

  /// With `factor` times the cells.
  Mesh refined(int factor) const;

  std::vector<Reach> reaches;
  int cells = 0;

 private:
  double length_ = 0;
};

}  // namespace thalweg
