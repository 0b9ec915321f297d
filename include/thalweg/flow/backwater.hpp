// A first guess of one reach's steady flow, by the standard step on the scheme's own faces.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// A boundary condition with its values of one time.
struct HeldEnd {
  Law law;
  double discharge = 0;  // m^3/s, positive downstream
  double level = 0;      // m
  double slope = 0;
  const Curve* rating = nullptr;
  bool is_energy = false;  // its level, as at a junction
};

/// At the model's start. The channel must outlive it.
class Backwater {
 public:
  Backwater(const Channel& channel, int reach);

  /// Writes the reach's cells of a state.
  void fill(double* state) const;
  /// The level [m] that its entry needs, if this much passes the first face [m^3/s].
  double entry_level(double first_discharge) const;
  /// Whether that water runs against x on the whole.
  bool is_reversed(double first_discharge) const {
    return first_discharge + mean_side_inflow() < 0;
  }
  /// All that enters from the sides [m^3/s].
  double side_inflow() const { return joined_.back(); }
  /// And what has entered, on average along the reach.
  double mean_side_inflow() const { return mean(joined_); }

  /// Those of the reach's nodes; one that joins must be replaced by a boundary condition.
  std::array<HeldEnd, 2> ends;

 private:
  class Profile;

  /// Of the reach's own cell.
  double bed(int cell) const { return channel_.model().bed[cells_.first + cell]; }
  /// Half a cell beyond the last centre.
  double end_bed(int side) const;
  double first_discharge() const;
  Vector still_levels() const;

  const Channel& channel_;
  const Grid& grid_;
  Part cells_;
  Vector joined_;  // m^3/s from the sides upstream of each cell's centre; and last, all of it
};

}  // namespace thalweg
