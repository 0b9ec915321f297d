// Names for the inputs of a model that a flow can be differentiated by.
#pragma once

#include <array>

#include "thalweg/river/model.hpp"

namespace thalweg {

struct Input {
  /// The first three have a value for each cell, and a series has one for each knot. At a rating,
  /// the discharge and the level are its two columns.
  enum Kind { bed, manning, floodplain_manning, lateral, discharge, level, slope };
  Kind kind;
  int owner = 0;  // the lateral, or the node

  auto operator<=>(const Input&) const = default;
  bool is_by_cell() const { return kind <= floodplain_manning; }
};

inline constexpr Input of_bed{Input::bed};
inline constexpr Input of_manning{Input::manning};
inline constexpr Input of_plains{Input::floodplain_manning};
inline constexpr std::array cell_inputs{of_bed, of_manning, of_plains};

/// What a cell's bed, the n of its channel and the n of its plains are in a model.
inline std::array<Input, 3> cell_inputs_of(const Model& model) {
  return {of_bed, of_manning, model.floodplain_manning.empty() ? of_manning : of_plains};
}

/// A span of its values, which can be changed if the model can.
template <class AnyModel>
auto values_of(AnyModel& model, Input input) -> decltype(std::span{model.bed}) {
  if (input == of_bed) return model.bed;
  if (input == of_manning) return model.manning;
  if (input == of_plains) return model.floodplain_manning;
  if (input.kind == Input::lateral) return model.laterals[input.owner].discharge.values;
  auto& node = model.nodes[input.owner];
  if (input.kind == Input::discharge)
    return node.law.takes_rating ? node.rating.values : node.discharge.values;
  if (input.kind == Input::level)
    return node.law.takes_rating ? node.rating.knots : node.level.values;
  return {&node.slope, 1};
}

}  // namespace thalweg
