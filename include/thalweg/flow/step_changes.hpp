// Changes of a model in the form that steps take them, and the transpose.
#pragma once

#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/sensitivity.hpp"

namespace thalweg {

/// What the cells' inputs make of a step's fields; or a change of them.
struct ModelFields {
  enum Row {
    rise,
    roughness,
    lateral,
    bed,
    channel_strickler,
    plain_strickler,
    width_error,
    form_error,
    by_manning,  // these two as in ManningSlopes
    by_plains,
    count
  };

  explicit ModelFields(const Model& model);
  ModelFields(const Model& model, const Sensitivity& change);

  /// From a cell on. The laterals are left to the stepper, as they change with time.
  StepFields<const double> with_state(const StateLayout& layout, const double* state,
                                      int first) const {
    return {layout.area(state) + first,
            layout.discharge(state) + first,
            rows[rise] + first,
            rows[roughness] + first,
            rows[lateral] + first,
            rows[bed] + first,
            {rows[channel_strickler] + first, rows[plain_strickler] + first},
            {rows[width_error] + first, rows[form_error] + first},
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
  /// Adds the sums over steps to the gradient by each cell's inputs.
  void add_to(const Model& model, Sensitivity& gradient) const;
  /// By the side inflow at each face of a reach, in the last step.
  double* by_lateral(int reach) {
    return inputs[reach][InputSums::row(InputSums::as_right, cell_lateral)];
  }

  AlignedVector state;             // room for the next adjoint
  std::vector<PaddedRows> inputs;  // InputSums by reach; summed over steps, but for the laterals
};

}  // namespace thalweg
