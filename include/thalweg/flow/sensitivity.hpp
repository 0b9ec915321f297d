// A change of what an inversion can infer, or a gradient with respect to it.
#pragma once

#include <array>

#include "thalweg/core/vectors.hpp"
#include "thalweg/river/model.hpp"

namespace thalweg {

struct Sensitivity {
  Vector bed;                 // by cell
  Vector manning;             // by cell
  Vector floodplain_manning;  // by cell, if the model has it
  Vector inflow;              // by knot of the left end's discharge
  Vector lateral;             // by knot of each lateral's discharge in turn

  explicit Sensitivity(const Model& model)
      : bed(model.bed.size()),
        manning(model.manning.size()),
        floodplain_manning(model.floodplain_manning.size()),
        inflow(model.left.discharge.values.size()),
        lateral(std::accumulate(model.laterals.begin(), model.laterals.end(), std::size_t{0},
                                [](std::size_t knots, const Lateral& one) {
                                  return knots + one.discharge.values.size();
                                })) {}
};

/// Those that have a value for each cell.
inline constexpr std::array cell_inputs{&Sensitivity::bed, &Sensitivity::manning,
                                        &Sensitivity::floodplain_manning};

/// All of them, and a choice among them.
inline constexpr std::array flow_inputs{&Sensitivity::bed, &Sensitivity::manning,
                                        &Sensitivity::floodplain_manning, &Sensitivity::inflow,
                                        &Sensitivity::lateral};
enum FlowInput { of_bed, of_manning, of_plains, of_inflow, of_lateral };
using InputChoice = std::array<bool, flow_inputs.size()>;

inline InputChoice inputs_of(const Model& model) {
  return {true, true, !model.floodplain_manning.empty(), true, !model.laterals.empty()};
}

/// What a cell's bed, the n of its channel and the n of its plains are in a model.
inline auto cell_inputs_of(const Model& model) {
  return std::array{
      &Sensitivity::bed, &Sensitivity::manning,
      model.floodplain_manning.empty() ? &Sensitivity::manning : &Sensitivity::floodplain_manning};
}

}  // namespace thalweg
