#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

StepJacobian::StepJacobian(Stepper& stepper)
    : stepper_{stepper},
      layout_{stepper.layout()},
      seeds_(colour_count, layout_.make()),
      adjoints_(colour_count, StepAdjoint{stepper.model()}),
      by_model_{stepper.model()} {
  layout_.for_each([&](int field, int cell, int index) { seeds_[colour(field, cell)][index] = 1; });
  for (int k = 0; k < colour_count; ++k) {
    rows_[k].result.area = layout_.area(adjoints_[k].state.data());
    rows_[k].result.discharge = layout_.discharge(adjoints_[k].state.data());
  }
}

void StepJacobian::compute(const double* state, Tick tick) {
  for (StepAdjoint& adjoint : adjoints_) adjoint.clear();
  stepper_.pull_back(state, seeds_, adjoints_, tick_ = tick);
}

const InputSlopes& StepJacobian::by_inputs(const InputChoice& chosen, Bracket inflow) {
  const int cells = layout_.cells;
  by_inputs_.reset(cells, 2, chosen);
  for (int k = 0; k < colour_count; ++k) {
    for (const auto input : cell_inputs) std::ranges::fill(by_model_.*input, 0.0);
    adjoints_[k].add_to(stepper_.model(), by_model_);
    for (int input = 0; input < std::ssize(cell_inputs); ++input) {
      for (int cell = k % stencil; chosen[input] && cell < cells; cell += stencil) {
        for (int source = std::max(cell - 2, 0); source < std::min(cell + 3, cells); ++source)
          by_inputs_.at(input, k / stencil, cell, source) = (by_model_.*cell_inputs[input])[source];
      }
    }
  }
  for (int equation = 0; chosen[of_inflow] && equation < 4; ++equation)
    by_inputs_.add_inflow(inflow, equation, adjoints_[colour(equation % 2, equation / 2)].inflow);
  if (!chosen[of_lateral]) return by_inputs_;
  stepper_.for_each_lateral_share(tick_.midpoint(), [&](int face, std::size_t knot, double share) {
    for (int equation = 2 * std::max(face - 2, 0); equation < 2 * std::min(face + 2, cells);
         ++equation) {
      by_inputs_.series.push_back(
          {of_lateral, static_cast<int>(knot), equation,
           share * adjoints_[colour(equation % 2, equation / 2)].by_lateral()[face]});
    }
  });
  return by_inputs_;
}

}  // namespace thalweg
