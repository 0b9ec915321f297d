#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

StepJacobian::StepJacobian(Stepper& stepper)
    : stepper_{stepper},
      layout_{stepper.layout()},
      seeds_(colour_count, layout_.make()),
      adjoints_(colour_count, StepAdjoint{stepper.model()}),
      by_model_(colour_count, Sensitivity{stepper.model()}) {
  layout_.for_each([&](int field, int cell, int index) { seeds_[colour(field, cell)][index] = 1; });
  for (int k = 0; k < colour_count; ++k) {
    rows_[k].result.area = layout_.area(adjoints_[k].state.data());
    rows_[k].result.discharge = layout_.discharge(adjoints_[k].state.data());
  }
}

void StepJacobian::compute(const double* state, Tick tick) {
  for (StepAdjoint& adjoint : adjoints_) adjoint.clear();
  stepper_.pull_back(state, seeds_, adjoints_, tick);
  for (int k = 0; k < colour_count; ++k) {
    for (const auto input : cell_inputs) std::ranges::fill(by_model_[k].*input, 0.0);
    adjoints_[k].add_to(stepper_.model(), by_model_[k]);
  }
}

}  // namespace thalweg
