// What a node's law may read besides its ports, and how those numbers come to carry derivatives.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// A number that a law has read: of the state, or else of an input.
struct NodeVariable {
  int field = -1;  // of the state
  Input input = {};
  Bracket place;  // the cell, or among the input's values

  bool is_of_state() const { return field >= 0; }
  int cell() const { return static_cast<int>(place.index); }
  /// In a linear system.
  int unknown() const { return 2 * cell() + field; }
};

/// Gives each number that is read its slopes.
template <class T>
struct Seeder {
  T operator()(double value, const NodeVariable& /*variable*/) const { return T{value}; }
};

using NodeTangent = Dual<double, 1>;

/// Along one change of the state and of the inputs; or none.
template <>
struct Seeder<NodeTangent> {
  NodeTangent operator()(double value, const NodeVariable& variable) const {
    NodeTangent seeded{value};
    if (of_state == nullptr) return seeded;
    if (variable.is_of_state()) {
      seeded.slope[0] = of_state[layout.index(variable.field, variable.cell())];
    } else if (const View changes = (*of_inputs)[variable.input]; !changes.empty()) {
      seeded.slope[0] = interpolate(changes, variable.place);
    }
    return seeded;
  }

  StateLayout layout;
  const double* of_state = nullptr;
  const Sensitivity* of_inputs = nullptr;
};

/// As many as a boundary usually has: area, discharge, two beds, n and its own value.
using NodeSlopes = Dual<double, 6>;

/// Lists the variables that are of the state or chosen, and gives those from `first` on a slope
/// each, as far as there are slopes.
template <>
struct Seeder<NodeSlopes> {
  NodeSlopes operator()(double value, const NodeVariable& variable) const {
    NodeSlopes seeded{value};
    if (!variable.is_of_state() && !chosen.has(variable.input)) return seeded;
    const auto slot = std::ssize(listed) - first;
    if (slot >= 0 && slot < NodeSlopes::size) seeded.slope[slot] = 1;
    listed.push_back(variable);
    return seeded;
  }

  const InputChoice& chosen;
  std::vector<NodeVariable>& listed;
  int first;
};

/// A node's own inputs at one time. Those that its law does not take are zero.
template <class T>
struct Given {
  T rated_level(std::size_t row) const {
    return seed(node.rating.knots[row], {.input = {Input::level, index}, .place = {row}});
  }
  T rated_discharge(std::size_t row) const {
    return seed(node.rating.values[row], {.input = {Input::discharge, index}, .place = {row}});
  }

  const Node& node;
  int index;
  const Seeder<T>& seed;
  T discharge{0.0};  // m^3/s, positive downstream
  T level{0.0};      // m
  T slope{0.0};
  // Of a node that is a structure.
  const Structure* structure = nullptr;
  double time = 0;  // s
  T loss{1.0};
};

}  // namespace thalweg
