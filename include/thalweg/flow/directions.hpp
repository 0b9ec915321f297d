// Many changes of a model, and of its flow, side by side in the vector lanes.
#pragma once

#include <map>
#include <variant>

#include "thalweg/flow/panel.hpp"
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

/// Up to panel_columns changes of a model.
struct Directions {
  struct Slice {
    Panel changes;
    Stretch support;         // where there are any
    PanelOf<float> rounded;  // see Directions::round

    template <class Real>
    const Real* row(int index) const {
      if constexpr (std::is_same_v<Real, float>) {
        return rounded.row(index);
      } else {
        return changes.row(index);
      }
    }
  };

  void set(int column, const Sensitivity& change);
  /// Once all are set, for panels in single precision.
  void round();
  /// Null if none of them changes that input.
  const Slice* find(Input input) const {
    const auto found = slices.find(input);
    return found == slices.end() ? nullptr : &found->second;
  }

  std::map<Input, Slice> slices;
};

InputChoice inputs_of(std::span<const Directions> directions);

/// For each set of directions, a panel of the changes before a step, and one for those after it.
template <class Real>
struct Tangents {
  std::span<const Directions> directions;
  std::span<const PanelOf<Real>> before;
  std::span<PanelOf<Real>> after;
};
using AnyTangents = std::variant<Tangents<double>, Tangents<float>>;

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

  /// Once it is whole, for panels of that precision.
  template <class Real>
  void round(const Kernel& kernel) {
    for (std::size_t k = 0; k < bands.size(); ++k)
      rounded_[k].take<Real>(kernel, bands[k].values());
  }

  /// Each adds to its last argument. Vectors hold the area and discharge of each cell in turn.
  template <class Real>
  void push_forward(const Kernel& kernel, const Directions& directions,
                    PanelOf<Real>& sources) const;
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

  std::array<RoundedSlopes, cell_inputs.size()> rounded_;
};

}  // namespace thalweg
