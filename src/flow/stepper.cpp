#include "thalweg/flow/stepper.hpp"

#include <functional>

namespace thalweg {

Stepper::Stepper(const Model& model)
    : model_{model},
      kernel_{find_kernel(model.scheme.kernel)},
      layout_{model.grid.cells},
      arrays_(static_cast<std::size_t>(row_count) * layout_.field_size()),
      scratch_(static_cast<std::size_t>(scratch_rows) * scratch_row),
      end_sections_{model.section(0), model.section(model.grid.cells - 1)},
      least_width_{std::ranges::min(model.width)} {
  const auto width = [&](int i) { return model.width[std::clamp(i, 0, layout_.cells - 1)]; };
  const auto put_section = [&](Row first, int i, const Section<double>& section) {
    row(first)[i] = section.width;
    row(Row(first + 1))[i] = section.inverse_width;
    row(Row(first + 2))[i] = section.walls;
  };
  for (int i = -padding; i < layout_.field_size() - padding; ++i) {
    const FaceShape<double> shape = make_face_shape(width(i - 1), width(i), model.radius);
    put_section(cell_width, i, make_section(width(i), model.radius));
    put_section(face_width, i, shape.section);
    row(wave_factor)[i] = sqrt(gravity / width(i));
    row(narrowness)[i] = max(1.0, (sqrt(width(i - 1)) + sqrt(width(i + 1))) / (2 * sqrt(width(i))));
    row(left_weight)[i] = shape.left_weight;
    row(widening)[i] = shape.widening;
  }
  reload();
}

void Stepper::reload() {
  const double dx = model_.grid.dx();
  for (int f = 1; f < layout_.cells; ++f) {
    row(rise)[f] = model_.bed[f] - model_.bed[f - 1];
    row(roughness)[f] = 0.5 * dx * (square(model_.manning[f - 1]) + square(model_.manning[f]));
  }
}

EndInput<double> Stepper::end_input(int index, const double* from, Tick tick) const {
  const EndSide at{model_, index};
  return {layout_.area(from)[at.cell],
          at.inward * layout_.discharge(from)[at.cell],
          model_.bed[at.cell],
          0.5 * (model_.bed[at.next] - model_.bed[at.cell]),
          0.5 * model_.grid.dx() * square(model_.manning[at.cell]),
          at.inward * at.end.discharge(tick.midpoint())};
}

StepTask Stepper::task(const double* from, Tick tick) {
  const Scheme& scheme = model_.scheme;
  const double ratio = tick.dt / model_.grid.dx();
  const double tiny_depth = 1e-6 * scheme.dry_depth;
  return {{layout_.cells,
           {row(cell_width), row(cell_inverse_width), row(cell_walls)},
           row(wave_factor),
           row(narrowness),
           {row(face_width), row(face_inverse_width), row(face_walls)},
           row(left_weight),
           row(widening)},
          {.ratio = ratio,
           .centring = scheme.limiter == Limiter::first_order ? 0 : 0.25 * ratio,
           .dry_depth = scheme.dry_depth,
           .thin_depth = scheme.thin_depth(),
           .tiny_depth = tiny_depth,
           .tiny_area = tiny_depth * least_width_,
           .softness = square(scheme.ripple)},
          scheme.limiter,
          {layout_.area(from), layout_.discharge(from), row(rise), row(roughness), {}},
          scratch_.data(),
          marks_.data()};
}

void Stepper::beat() {
  cells_since_heartbeat_ += layout_.cells;
  if (cells_since_heartbeat_ < 100'000) return;
  cells_since_heartbeat_ = 0;
  if (model_.heartbeat) model_.heartbeat();
}

double Stepper::advance(const double* from, double* to, Tick tick) {
  beat();
  StepTask step = task(from, tick);
  double fastest = 0;
  for (const int index : {0, 1}) {
    const EndFlux<double> flux = solve_end(index, end_input(index, from, tick), step, tick);
    step.from.ends[index] = orient(index, flux, std::identity{});
    fastest = max(fastest, flux.speed);
  }
  fastest = max(fastest, kernel_.advance(step, {layout_.area(to), layout_.discharge(to)}));
  layout_.seal(to);
  return fastest;
}

}  // namespace thalweg
