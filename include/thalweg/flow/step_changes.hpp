// Changes of a model in the form that steps take them, and the transpose.
#pragma once

#include "thalweg/flow/boundary.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/sensitivity.hpp"

namespace thalweg {

/// An end (0 left, 1 right): its cell, the next one in, and +1 or -1 for the way in.
struct BoundarySide {
  BoundarySide(const Model& model, int index)
      : cell{index * (model.grid.cells - 1)},
        inward{1 - 2 * index},
        next{cell + inward},
        end{index == 0 ? model.left : model.right} {}
  int cell;
  int inward;
  int next;
  const BoundaryCondition& end;
};

/// What the bed and n make of a step's fields; or a change of them.
struct ModelFields {
  enum Row {
    rise,
    roughness,
    lateral,
    bed,
    channel_strickler,
    plain_strickler,
    by_manning,  // these two as in ManningSlopes
    by_plains,
    count
  };

  explicit ModelFields(const Model& model);
  ModelFields(const Model& model, const Sensitivity& change);

  /// The laterals are left to the stepper, as they change with time.
  StepFields<const double> with_state(const StateLayout& layout, const double* state) const {
    return {layout.area(state),
            layout.discharge(state),
            rows[rise],
            rows[roughness],
            rows[lateral],
            rows[bed],
            {rows[channel_strickler], rows[plain_strickler]},
            {}};
  }

  PaddedRows rows;
};

struct StepChange {
  StepChange(const Model& model, const Sensitivity& change)
      : change{change}, fields{model, change} {}

  const Sensitivity& change;
  ModelFields fields;
};

/// What transposed steps have gathered.
struct StepAdjoint {
  explicit StepAdjoint(const Model& model);

  /// Forgets the sums over steps.
  void clear();
  /// Adds the sums over steps to the gradient by each cell's bed and n.
  void add_to(const Model& model, Sensitivity& gradient) const;
  /// By the side inflow at each face in the last step.
  double* by_lateral() { return inputs[InputSums::row(InputSums::as_right, cell_lateral)]; }

  AlignedVector state;  // room for the next adjoint
  double inflow = 0;    // by the left end's discharge in the last step
  PaddedRows inputs;    // InputSums; summed over steps, but for the laterals
  std::array<BoundaryInput<double>, 2> ends{};  // bed, rise and n, summed over steps
};

}  // namespace thalweg
