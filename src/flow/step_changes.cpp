#include "thalweg/flow/step_changes.hpp"

#include "thalweg/flow/channel.hpp"

namespace thalweg {

ModelFields::ModelFields(const Model& model) : rows{{model.mesh.cells}, count} {
  const int cells = model.mesh.cells;
  const double dx = model.mesh.dx();
  for (const Reach& reach : model.mesh.reaches) {
    for (int f = reach.first + 1; f < reach.cells().end(); ++f) {
      rows[rise][f] = model.bed[f] - model.bed[f - 1];
      rows[roughness][f] =
          model.shapes ? reach.grid.spacing(f - reach.first)
                       : 0.5 * dx * (square(model.manning[f - 1]) + square(model.manning[f]));
    }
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
    : rows{{model.mesh.cells}, count} {
  const ModelFields at{model};
  const View beds = change[of_bed];
  const View manning = change[of_manning];
  const View plains = change[cell_inputs_of(model)[2]];
  const auto by_own_n = [&](int i) { return at.rows[by_manning][i] * manning[i]; };
  for (int f = 1; f < model.mesh.cells; ++f) {
    rows[rise][f] = beds[f] - beds[f - 1];
    if (!model.shapes) rows[roughness][f] = by_own_n(f - 1) + by_own_n(f);
  }
  for (int i = 0; model.shapes && i < model.mesh.cells; ++i) {
    rows[bed][i] = beds[i];
    rows[channel_strickler][i] = by_own_n(i);
    rows[plain_strickler][i] = at.rows[by_plains][i] * plains[i];
  }
  std::ranges::copy(change[of_width], rows[width_error]);
  std::ranges::copy(change[of_form], rows[form_error]);
}

StepAdjoint::StepAdjoint(const Model& model) : state{StateLayout{model.mesh.cells}.make()} {
  const Pieces pieces{model};
  for (const Reach& reach : pieces.mesh.reaches)
    inputs.emplace_back(StateLayout{reach.grid.cells},
                        InputSums::row({}, variables_of(model.shapes != nullptr)));
}

void StepAdjoint::clear() { std::ranges::for_each(inputs, &PaddedRows::clear); }

void StepAdjoint::add_to(const Model& model, Sensitivity& gradient) const {
  const Pieces pieces{model};
  for (const Input input : cell_inputs) {
    const std::span<double> to = gradient[input];
    for (std::size_t k = 0; !to.empty() && k < inputs.size(); ++k) {
      const auto [first, cells] = pieces.mesh.reaches[k].cells();
      const auto by = [&](InputSums::Role role) {
        return inputs[k][InputSums::row(role, cell_bed + static_cast<int>(input.kind))];
      };
      for (int i = 0; i < cells; ++i) {
        to[first + i] += by(InputSums::alone)[i] + (i > 0 ? by(InputSums::as_right)[i] : 0) +
                         (i + 1 < cells ? by(InputSums::as_left)[i + 1] : 0);
      }
    }
  }
}

}  // namespace thalweg
