#include "thalweg/flow/step_changes.hpp"

namespace thalweg {

ModelFields::ModelFields(const Model& model) : rows{{model.grid.cells}, count} {
  const int cells = model.grid.cells;
  const double dx = model.grid.dx();
  for (int f = 1; f < cells; ++f) {
    rows[rise][f] = model.bed[f] - model.bed[f - 1];
    rows[roughness][f] = model.shapes
                             ? model.grid.spacing(f)
                             : 0.5 * dx * (square(model.manning[f - 1]) + square(model.manning[f]));
  }
  const auto put_strickler = [&](Row value, Row slope, const Vector& manning, int i) {
    const auto strickler =
        strickler_of(Dual<double, 1>::variable(manning[std::clamp(i, 0, cells - 1)], 0));
    rows[value][i] = strickler.value;
    rows[slope][i] = strickler.slope[0];
  };
  for (int i = -padding; model.shapes && i < rows.stride - padding; ++i) {
    put_strickler(channel_strickler, by_manning, model.manning, i);
    put_strickler(plain_strickler, by_plains, model.plains_manning(), i);
  }
  for (int i = 0; !model.shapes && i < cells; ++i) rows[by_manning][i] = dx * model.manning[i];
}

ModelFields::ModelFields(const Model& model, const Sensitivity& change)
    : rows{{model.grid.cells}, count} {
  const ModelFields at{model};
  const auto of_manning = [&](int i) { return at.rows[by_manning][i] * change.manning[i]; };
  for (int f = 1; f < model.grid.cells; ++f) {
    rows[rise][f] = change.bed[f] - change.bed[f - 1];
    if (!model.shapes) rows[roughness][f] = of_manning(f - 1) + of_manning(f);
  }
  for (int i = 0; model.shapes && i < model.grid.cells; ++i) {
    rows[bed][i] = change.bed[i];
    rows[channel_strickler][i] = of_manning(i);
    rows[plain_strickler][i] = at.rows[by_plains][i] * (change.*cell_inputs_of(model)[2])[i];
  }
}

StepAdjoint::StepAdjoint(const Model& model)
    : state{StateLayout{model.grid.cells}.make()},
      inputs{{model.grid.cells}, InputSums::row({}, variables_of(model.shapes != nullptr))} {}

void StepAdjoint::clear() {
  inputs.clear();
  ends = {};
}

void StepAdjoint::add_to(const Model& model, Sensitivity& gradient) const {
  const int cells = model.grid.cells;
  for (int input = 0; input < std::ssize(cell_inputs); ++input) {
    Vector& to = gradient.*cell_inputs[input];
    const auto by = [&](InputSums::Role role) {
      return inputs[InputSums::row(role, cell_bed + input)];
    };
    for (int i = 0; i < std::ssize(to); ++i) {
      to[i] += by(InputSums::alone)[i] + (i > 0 ? by(InputSums::as_right)[i] : 0) +
               (i + 1 < cells ? by(InputSums::as_left)[i + 1] : 0);
    }
  }
  for (const int index : {0, 1}) {
    const BoundarySide at{model, index};
    gradient.bed[at.cell] += ends[index].bed - 0.5 * ends[index].rise;
    gradient.bed[at.next] += 0.5 * ends[index].rise;
    gradient.manning[at.cell] += ends[index].manning;
    (gradient.*cell_inputs_of(model)[2])[at.cell] += ends[index].floodplain_manning;
  }
}

}  // namespace thalweg
