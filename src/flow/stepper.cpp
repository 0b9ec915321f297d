#include "thalweg/flow/stepper.hpp"

#include <utility>

namespace thalweg {

Stepper::Stepper(Channel channel)
    : model_{channel.model()},
      kernel_{find_kernel(model_.scheme.kernel)},
      layout_{model_.grid.cells},
      channel_{std::move(channel)},
      segments_{channel_},
      geometry_{layout_, row_count},
      fields_{model_},
      scratch_(static_cast<std::size_t>(scratch_rows) * scratch_row),
      instant_{instant_at(model_, 0)} {
  const Model& model = model_;
  const auto held = [&](const Vector& values, int i) {
    return values[std::clamp(i, 0, layout_.cells - 1)];
  };
  const auto put_section = [&](Row first, int i, const Section<double>& section) {
    geometry_[first][i] = section.width;
    geometry_[first + 1][i] = section.inverse_width;
    geometry_[first + 2][i] = section.walls;
  };
  for (int i = -padding; i < layout_.field_size() - padding; ++i) {
    const Grid& grid = model.grid;
    geometry_[cell_length][i] = grid.cell_length(i) / grid.dx();
    geometry_[cell_shortness][i] = grid.dx() / grid.cell_length(i);
    geometry_[closeness][i] = grid.dx() / grid.spacing(i);
    if (model.shapes) {
      geometry_[contraction][i] =
          0.5 * (held(model.contraction, i - 1) + held(model.contraction, i));
      geometry_[expansion][i] = 0.5 * (held(model.expansion, i - 1) + held(model.expansion, i));
      continue;
    }
    const auto width = [&](int offset) { return held(model.width, i + offset); };
    const RectangleFace<double> shape = make_rectangle_face(width(-1), width(0), model.radius);
    put_section(cell_width, i, make_section(width(0), model.radius));
    put_section(face_width, i, shape.section);
    geometry_[wave_factor][i] = sqrt(gravity / width(0));
    geometry_[narrowness][i] = max(1.0, (sqrt(width(-1)) + sqrt(width(1))) / (2 * sqrt(width(0))));
    geometry_[left_weight][i] = shape.left_weight;
    geometry_[widening][i] = shape.widening;
  }
  for (const Lateral& lateral : model.laterals)
    lateral_shares_.push_back(lateral.shares(model.grid));
  reload();
}

void Stepper::reload() {
  if (channel_.reload()) segments_.clear();
  fields_ = ModelFields{model_};
  lateral_values_.clear();
  for (const Lateral& lateral : model_.laterals)
    lateral_values_.insert(lateral_values_.end(), lateral.discharge.values.begin(),
                           lateral.discharge.values.end());
}

std::array<double, 2> Stepper::spread_laterals(View values, Tick tick, double* row) const {
  if (values.empty()) return {};
  std::fill_n(row, layout_.cells + 1, 0.0);
  for_each_lateral_share(tick.midpoint(), [&](int face, std::size_t knot, double share) {
    row[face] += share * values[knot];
  });
  return {std::exchange(row[0], 0), std::exchange(row[layout_.cells], 0)};
}

BoundaryInput<double> Stepper::end_input(int index, const double* from, Tick tick) const {
  const BoundarySide at{model_, index};
  return {layout_.area(from)[at.cell],
          at.inward * layout_.discharge(from)[at.cell],
          model_.bed[at.cell],
          0.5 * (model_.bed[at.next] - model_.bed[at.cell]),
          model_.manning[at.cell],
          at.inward * at.end.discharge.near(tick.midpoint(), discharge_knots_[index]),
          model_.plains_manning()[at.cell],
          end_laterals_[index]};
}

StepTask Stepper::task(const double* from, Tick tick) {
  const Scheme& scheme = model_.scheme;
  const double ratio = tick.dt / model_.grid.dx();
  const PaddedRows& row = geometry_;
  end_laterals_ = spread_laterals(lateral_values_, tick, fields_.rows[ModelFields::lateral]);
  return {{layout_.cells,
           {row[cell_width], row[cell_inverse_width], row[cell_walls]},
           row[wave_factor],
           row[narrowness],
           {row[face_width], row[face_inverse_width], row[face_walls]},
           row[left_weight],
           row[widening],
           segments_.arrays(),
           row[contraction],
           row[expansion],
           row[cell_length],
           row[cell_shortness],
           row[closeness]},
          {.ratio = ratio,
           .centring = scheme.limiter == Limiter::first_order ? 0 : 0.25 * ratio,
           .dry_depth = scheme.dry_depth,
           .thin_depth = scheme.thin_depth(),
           .tiny_depth = scheme.tiny_depth(),
           .tiny_area = channel_.tiny_area(),
           .softness = square(scheme.ripple)},
          scheme.limiter,
          fields_.with_state(layout_, from),
          {fields_.rows[ModelFields::by_manning], fields_.rows[ModelFields::by_plains],
           model_.floodplain_manning.empty()},
          scratch_.data(),
          marks_.data(),
          nullptr};
}

void Stepper::beat() {
  cells_since_heartbeat_ += layout_.cells;
  if (cells_since_heartbeat_ < 100'000) return;
  cells_since_heartbeat_ = 0;
  if (model_.heartbeat) model_.heartbeat();
}

double Stepper::advance(const double* from, double* to, Tick tick, double* fluxes) {
  beat();
  StepTask step = task(from, tick);
  step.fluxes = fluxes;
  double fastest = 0;
  for (const int index : {0, 1}) {
    const BoundaryFlux<double> flux = solve_end(index, end_input(index, from, tick), step, tick);
    step.from.ends[index] = orient(index, flux, std::identity{});
    fastest = max(fastest, flux.speed * geometry_[closeness][index * layout_.cells]);
  }
  fastest = max(fastest, steps().advance(step, {layout_.area(to), layout_.discharge(to)}));
  layout_.seal(to);
  return fastest;
}

}  // namespace thalweg
