// Many changes of a model, and of its flow, side by side in the vector lanes.
#pragma once

#include <map>

#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/sensitivity.hpp"

namespace thalweg {

/// Cells or knots [first, last).
struct Stretch {
  int first = 0;
  int last = 0;

  bool has(int index) const { return index >= first && index < last; }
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
  struct Slice {
    Panel changes;
    Stretch support;  // where there are any
  };

  void set(int column, const Sensitivity& change);
  /// Null if none of them changes that input.
  const Slice* find(Input input) const {
    const auto found = slices.find(input);
    return found == slices.end() ? nullptr : &found->second;
  }

  std::map<Input, Slice> slices;
};

InputChoice inputs_of(std::span<const Directions> directions);

/// How the inputs of a model enter the two equations of each cell. An equation's number is twice
/// its cell, plus its field.
struct InputSlopes {
  struct Entry {
    Input input;
    int index;
    int equation;
    double slope;
  };

  /// Makes room for the chosen cell inputs alone, and forgets the entries.
  void reset(int cell_count, int cell_reach, const InputChoice& chosen);
  double& at(Input input, int field, int cell, int source) {
    return bands[input.kind][band_row(source - cell + reach, field)][cell];
  }
  /// By the value of a chosen input at a place among its own.
  void add(Input input, Bracket place, int equation, double slope);

  /// Each adds to its last argument. Vectors hold the area and discharge of each cell in turn.
  void push_forward(const Kernel& kernel, const Directions& directions, Panel& sources) const;
  void push_forward(const Sensitivity& change, Vector& sources) const;
  void pull_back(View seeds, Sensitivity& gradient) const;

  int cells = 0;
  int reach = 1;                                     // in cells: 1 or 2
  std::array<PaddedRows, cell_inputs.size()> bands;  // see band_row
  std::vector<Entry> entries;                        // beyond the bands

 private:
  /// Calls visit(value, equation, slope) with each of their values that has a slope.
  template <class Slices, class Visit>
  void for_each_entry(Slices& slices, Visit visit) const;
};

}  // namespace thalweg
