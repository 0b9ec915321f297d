#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

StepJacobian::StepJacobian(Stepper& stepper)
    : stepper_{stepper}, bands_{stepper.layout(), band_row(lateral_place + stencil, 0)} {}

void StepJacobian::compute(const double* state, Tick tick, const InputChoice& chosen,
                           Bracket inflow) {
  by_inputs.reset(stepper_.layout().cells, stencil / 2, chosen);
  const auto band_of = [&](int input) {
    return chosen[input] ? by_inputs.bands[input][0] : nullptr;
  };
  task_.bands = {
      bands_[0],          bands_[band_row(stencil, 0)],
      band_of(of_bed),    band_of(of_manning),
      band_of(of_plains), chosen[of_lateral] ? bands_[band_row(lateral_place, 0)] : nullptr};
  task_.stride = bands_.stride;
  stepper_.linearise(state, task_, tick);
  for (int index = 0; chosen[of_bed] && index < 2; ++index) add_end_rise({stepper_.model(), index});
  for (int equation = 0; chosen[of_inflow] && equation < 4; ++equation)
    by_inputs.add_inflow(inflow, equation, by_state(equation % 2, equation / 2, 1, -1));
  if (chosen[of_lateral]) add_laterals(tick);
}

void StepJacobian::add_end_rise(const BoundarySide& end) {
  for (const int cell : {end.cell, end.next}) {
    for (const int field : {0, 1}) {
      const double by_rise = by_inputs.at(of_bed, field, cell, end.cell - end.inward);
      by_inputs.at(of_bed, field, cell, end.cell) -= 0.5 * by_rise;
      by_inputs.at(of_bed, field, cell, end.next) += 0.5 * by_rise;
    }
  }
}

void StepJacobian::add_laterals(Tick tick) {
  const int cells = stepper_.layout().cells;
  stepper_.for_each_lateral_share(tick.midpoint(), [&](int face, std::size_t knot, double share) {
    for (int equation = 2 * std::max(face - 2, 0); equation < 2 * std::min(face + 2, cells);
         ++equation) {
      by_inputs.series.push_back({of_lateral, static_cast<int>(knot), equation,
                                  share * entry(lateral_place, equation % 2, equation / 2, face)});
    }
  });
}

}  // namespace thalweg
