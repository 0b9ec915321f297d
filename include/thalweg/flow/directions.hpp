// Many changes of a model, and of its flow, side by side in the vector lanes.
#pragma once

#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/sensitivity.hpp"

namespace thalweg {

/// Cells or knots [first, last).
struct Stretch {
  int first = 0;
  int last = 0;

  /// And this many on each side, as far as there are `count`.
  Stretch widened(int by, int count) const {
    return {std::max(first - by, 0), std::min(last + by, count)};
  }
};

/// The changes of some fields by panel_columns directions.
class Panel {
 public:
  Panel() = default;
  Panel(int cells, int fields)
      : fields_{fields}, values_(static_cast<std::size_t>(cells + 4) * fields * panel_columns) {}

  explicit operator bool() const { return !values_.empty(); }
  double* row(int cell, int field = 0) { return &values_[offset(cell, field)]; }
  const double* row(int cell, int field = 0) const { return &values_[offset(cell, field)]; }
  void clear() { std::ranges::fill(values_, 0.0); }

 private:
  int offset(int cell, int field) const { return ((cell + 2) * fields_ + field) * panel_columns; }

  int fields_ = 0;
  AlignedVector values_;
};

/// Up to panel_columns changes of a model.
struct Directions {
  void set(int column, const Sensitivity& change);

  std::array<Panel, flow_inputs.size()> panels;      // empty where none has a change
  std::array<Stretch, flow_inputs.size()> supports;  // where they have one
};

InputChoice inputs_of(std::span<const Directions> directions);

/// How the inputs of a model enter the two equations of each cell.
struct InputSlopes {
  struct SeriesEntry {
    FlowInput input;
    int knot;
    int equation;  // twice the cell, plus the field
    double slope;
  };

  /// Makes room for the chosen cell inputs alone, and forgets the series.
  void reset(int cell_count, int cell_reach, const InputChoice& chosen);
  double& at(int input, int field, int cell, int source) {
    return bands[input][band_row(source - cell + reach, field)][cell];
  }
  void add_inflow(Bracket place, int equation, double slope);

  /// Each adds to its last argument. Vectors hold the area and discharge of each cell in turn.
  void push_forward(const Kernel& kernel, const Directions& directions, Panel& sources) const;
  void push_forward(const Sensitivity& change, Vector& sources) const;
  void pull_back(View seeds, Sensitivity& gradient) const;

  int cells = 0;
  int reach = 1;                                     // in cells: 1 or 2
  std::array<PaddedRows, cell_inputs.size()> bands;  // see band_row
  std::vector<SeriesEntry> series;

 private:
  template <class Visit>
  void for_each_entry(Visit visit) const;
};

}  // namespace thalweg
