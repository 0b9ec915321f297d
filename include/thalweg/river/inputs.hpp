// Names for the inputs of a model that a flow can be differentiated by.
#pragma once

#include <algorithm>
#include <array>

#include "thalweg/river/model.hpp"

namespace thalweg {

struct Input {
  /// The first five have a value for each cell, and a series has one for each knot. At a rating,
  /// the discharge and the level are its two columns.
  enum Kind {
    bed,
    manning,
    floodplain_manning,
    width,
    form,
    lateral,
    discharge,
    level,
    slope,
    loss
  };
  Kind kind;
  int owner = 0;  // the lateral, the node or the structure

  auto operator<=>(const Input&) const = default;
  bool is_by_cell() const { return kind <= form; }
};

inline constexpr Input of_bed{Input::bed};
inline constexpr Input of_manning{Input::manning};
inline constexpr Input of_plains{Input::floodplain_manning};
inline constexpr Input of_width{Input::width};
inline constexpr Input of_form{Input::form};
inline constexpr std::array cell_inputs{of_bed, of_manning, of_plains, of_width, of_form};
inline constexpr std::array section_errors{of_width, of_form};

/// A span of its values, which can be changed if the model can.
template <class AnyModel>
auto values_of(AnyModel& model, Input input) -> decltype(std::span{model.bed}) {
  if (input == of_bed) return model.bed;
  if (input == of_manning) return model.manning;
  if (input == of_plains) return model.floodplain_manning;
  if (input == of_width) return model.width_factor;
  if (input == of_form) return model.form_factor;
  if (input.kind == Input::lateral) return model.laterals[input.owner].discharge.values;
  if (input.kind == Input::loss) return {&model.structures[input.owner].loss, 1};
  auto& node = model.nodes[input.owner];
  if (input.kind == Input::discharge)
    return node.law.takes_rating ? node.rating.values : node.discharge.values;
  if (input.kind == Input::level)
    return node.law.takes_rating ? node.rating.knots : node.level.values;
  return {&node.slope, 1};
}

/// What stands for each of the cell_inputs in a model. Plains without an n have the channel's; an
/// error that it lacks has no slopes, so any input serves.
inline auto cell_inputs_of(const Model& model) {
  std::array inputs = cell_inputs;
  std::ranges::replace_if(
      inputs, [&](Input input) { return values_of(model, input).empty(); }, of_manning);
  return inputs;
}

}  // namespace thalweg
