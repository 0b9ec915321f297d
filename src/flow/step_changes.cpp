#include "thalweg/flow/step_changes.hpp"

namespace thalweg {

ModelFields::ModelFields(const Model& model) : rows{{model.grid.cells}, count} {
  const int cells = model.grid.cells;
  const double dx = model.grid.dx();
  for (int f = 1; f < cells; ++f) {
    rows[rise][f] = model.bed[f] - model.bed[f - 1];
    rows[roughness][f] =
        model.shapes ? dx : 0.5 * dx * (square(model.manning[f - 1]) + square(model.manning[f]));
  }
  for (int i = -padding; model.shapes && i < rows.stride - padding; ++i) {
    rows[channel_smoothness][i] = smoothness_of(model.manning[std::clamp(i, 0, cells - 1)]);
    rows[plain_smoothness][i] = smoothness_of(model.plains_manning()[std::clamp(i, 0, cells - 1)]);
  }
}

ModelFields::ModelFields(const Model& model, const Sensitivity& change)
    : rows{{model.grid.cells}, count} {
  const double dx = model.grid.dx();
  for (int f = 1; f < model.grid.cells; ++f) {
    rows[rise][f] = change.bed[f] - change.bed[f - 1];
    if (!model.shapes)
      rows[roughness][f] = dx * (model.manning[f - 1] * change.manning[f - 1] +
                                 model.manning[f] * change.manning[f]);
  }
  for (int i = 0; model.shapes && i < model.grid.cells; ++i) {
    rows[bed][i] = change.bed[i];
    rows[channel_smoothness][i] = smoothness_slope(model.manning[i]) * change.manning[i];
    rows[plain_smoothness][i] =
        smoothness_slope(model.plains_manning()[i]) * (change.*cell_inputs_of(model)[2])[i];
  }
}

StepAdjoint::StepAdjoint(const Model& model)
    : state{StateLayout{model.grid.cells}.make()},
      inputs{{model.grid.cells}, (model.shapes ? step_input_count : left_bed) - face_rise} {}

void StepAdjoint::clear() {
  inputs.clear();
  ends = {};
}

void StepAdjoint::add_to(const Model& model, Sensitivity& gradient) const {
  const int cells = model.grid.cells;
  const auto by = [&](int input) { return inputs[input - face_rise]; };
  // Adds, to each cell, the terms of the face after it and of the face before it.
  const auto gather = [&](Vector& to, auto as_left, auto as_right) {
    for (int i = 0; i + 1 < cells; ++i) to[i] += as_left(i, i + 1);
    for (int i = 1; i < cells; ++i) to[i] += as_right(i, i);
  };
  gather(
      gradient.bed, [rise = by(face_rise)](int, int f) { return -rise[f]; },
      [rise = by(face_rise)](int, int f) { return rise[f]; });
  if (model.shapes) {
    for (int k = 0; k < std::ssize(cell_inputs); ++k) {
      const Vector* manning =
          std::array<const Vector*, 3>{nullptr, &model.manning, &model.plains_manning()}[k];
      Vector& to = gradient.*cell_inputs_of(model)[k];
      for (int i = 0; i < cells; ++i) {
        const double sum = by(own_bed + k)[i] + (i > 0 ? by(right_bed + k)[i] : 0) +
                           (i + 1 < cells ? by(left_bed + k)[i + 1] : 0);
        to[i] += sum * (manning != nullptr ? smoothness_slope((*manning)[i]) : 1);
      }
    }
  } else {
    const auto through_roughness = [&, dx = model.grid.dx(), roughness = by(face_roughness)](
                                       int i, int f) {
      return dx * model.manning[i] * roughness[f];
    };
    gather(gradient.manning, through_roughness, through_roughness);
  }
  for (const int index : {0, 1}) {
    const EndSide at{model, index};
    gradient.bed[at.cell] += ends[index].bed - 0.5 * ends[index].rise;
    gradient.bed[at.next] += 0.5 * ends[index].rise;
    gradient.manning[at.cell] += ends[index].manning;
    (gradient.*cell_inputs_of(model)[2])[at.cell] += ends[index].floodplain_manning;
  }
}

}  // namespace thalweg
