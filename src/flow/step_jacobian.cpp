#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {

StepJacobian::StepJacobian(Stepper& stepper)
    : stepper_{stepper},
      bands_{stepper.layout(), band_row(lateral_place + stencil, 0)},
      responses_(2 * stepper.pieces().reaches.size()) {}

void StepJacobian::compute(const double* state, Tick tick, const InputChoice& chosen) {
  by_inputs.reset(stepper_.layout().cells, stencil / 2, chosen);
  const auto band_of = [&](Input input) {
    return chosen.has(input) ? by_inputs.bands[input.kind][0] : nullptr;
  };
  const bool is_by_laterals = chosen.has_any(Input::lateral);
  stepper_.linearise(state,
                     {responses_.data(),
                      {bands_[0], bands_[band_row(stencil, 0)], band_of(of_bed),
                       band_of(of_manning), band_of(of_plains), band_of(of_width), band_of(of_form),
                       is_by_laterals ? bands_[band_row(lateral_place, 0)] : nullptr},
                      bands_.stride},
                     chosen, tick);
  add_nodes();
  if (is_by_laterals) add_laterals(tick, chosen);
}

void StepJacobian::add_nodes() {
  links.clear();
  for (const auto& [port, variable, face] : stepper_.port_slopes()) {
    for (int k = 0; k < 4; ++k) {
      const double slope = responses_[port.index()][k].dot(face);
      const int equation = 2 * (port.cell - port.side) + k;
      const int cell = equation / 2;
      if (slope == 0) continue;
      if (!variable.is_of_state()) {
        by_inputs.add(variable.input, variable.place, equation, slope);
      } else if (variable.cell() == port.cell) {
        bands_[row_of(variable.field * stencil, k % 2, cell, port.cell)][cell] += slope;
      } else {
        links.push_back({equation, variable.unknown(), slope});
      }
    }
  }
}

void StepJacobian::add_laterals(Tick tick, const InputChoice& chosen) {
  const int cells = stepper_.layout().cells;
  stepper_.for_each_lateral_share(
      tick.midpoint, [&](int face, Input input, Bracket place, double share) {
        if (!chosen.has(input)) return;
        for (int cell = std::max(face - 2, 0); cell < std::min(face + 2, cells); ++cell) {
          for (const int field : {0, 1})
            by_inputs.add(input, place, 2 * cell + field,
                          share * bands_[row_of(lateral_place, field, cell, face)][cell]);
        }
      });
}

}  // namespace thalweg
