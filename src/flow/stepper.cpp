#include "thalweg/flow/stepper.hpp"

#include <utility>

namespace thalweg {

Stepper::Stepper(Channel channel)
    : model_{channel.model()},
      kernel_{find_kernel(model_.scheme.kernel)},
      layout_{model_.mesh.cells},
      channel_{std::move(channel)},
      nodes_{channel_},
      ports_{pieces().ports()},
      segments_{channel_},
      geometry_{layout_, row_count},
      fields_{model_},
      port_seeds_(ports_.size()),
      scratch_(static_cast<std::size_t>(scratch_rows) * scratch_row),
      instant_{instant_at(model_, 0).dt} {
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
    const Reach& reach = pieces().reaches[pieces().reach_of(i)];
    const double dx = model.mesh.dx();
    geometry_[cell_length][i] = reach.grid.cell_length(i - reach.first) / dx;
    geometry_[cell_shortness][i] = dx / reach.grid.cell_length(i - reach.first);
    geometry_[closeness][i] =
        i > 0 && i == reach.first ? -1 : dx / reach.grid.spacing(i - reach.first);
    if (model.shapes) {
      geometry_[contraction][i] =
          0.5 * (held(model.contraction, i - 1) + held(model.contraction, i));
      geometry_[expansion][i] = 0.5 * (held(model.expansion, i - 1) + held(model.expansion, i));
      continue;
    }
    const auto width = [&](int offset) { return held(model.width, i + offset); };
    const RectangleFace<double> shape = make_rectangle_face(width(-1), width(0), model.radii[0]);
    put_section(cell_width, i, make_section(width(0), model.radii[0]));
    put_section(face_width, i, shape.section);
    geometry_[wave_factor][i] = sqrt(gravity / width(0));
    geometry_[narrowness][i] = max(1.0, (sqrt(width(-1)) + sqrt(width(1))) / (2 * sqrt(width(0))));
    geometry_[left_weight][i] = shape.left_weight;
    geometry_[widening][i] = shape.widening;
  }
  for (const Lateral& lateral : model.laterals) {
    auto& shares = lateral_shares_.emplace_back();
    for (const auto& [piece, face, share] : channel_.pieces().shares(lateral)) {
      const Reach& reach = pieces().reaches[piece];
      if (face > 0 && face < reach.grid.cells) shares.emplace_back(reach.first + face, share);
    }
  }
}

void Stepper::reload() {
  if (channel_.reload()) segments_.clear();
  fields_ = ModelFields{model_};
}

NodeSolver::Moment Stepper::begin(const double* from, Tick tick) {
  cells_since_heartbeat_ += layout_.cells;
  if (cells_since_heartbeat_ >= 100'000) {
    cells_since_heartbeat_ = 0;
    if (model_.heartbeat) model_.heartbeat();
  }
  spread_laterals([&](Input input) { return values_of(model_, input); }, tick.midpoint,
                  fields_.rows[ModelFields::lateral]);
  const Scheme& scheme = model_.scheme;
  const double ratio = tick.dt / model_.mesh.dx();
  constants_ = {.ratio = ratio,
                .centring = scheme.limiter == Limiter::first_order ? 0 : 0.25 * ratio,
                .dry_depth = scheme.dry_depth,
                .thin_depth = scheme.thin_depth(),
                .tiny_depth = scheme.tiny_depth(),
                .tiny_area = channel_.tiny_area(),
                .softness = square(scheme.ripple)};
  return {from, tick.midpoint, constants_};
}

StepTask Stepper::task(const double* from, Part cells) {
  const auto row = [&](Row of) { return geometry_[of] + cells.first; };
  const auto field = [&](ModelFields::Row of) { return fields_.rows[of] + cells.first; };
  return {{cells.count,
           {row(cell_width), row(cell_inverse_width), row(cell_walls)},
           row(wave_factor),
           row(narrowness),
           {row(face_width), row(face_inverse_width), row(face_walls)},
           row(left_weight),
           row(widening),
           segments_.arrays(cells.first),
           row(contraction),
           row(expansion),
           row(cell_length),
           row(cell_shortness),
           row(closeness)},
          constants_,
          model_.scheme.limiter,
          fields_.with_state(layout_, from, cells.first),
          {field(ModelFields::by_manning), field(ModelFields::by_plains),
           model_.floodplain_manning.empty()},
          scratch_.data(),
          marks_.data(),
          nullptr,
          false};
}

StepTask Stepper::task(const double* from, int reach, const InputChoice& chosen) {
  StepTask step = task(from, pieces().reaches[reach].cells());
  step.from.ends = {nodes_.faces[2L * reach], nodes_.faces[2L * reach + 1]};
  step.by_errors = chosen.has_section_errors();
  if (step.by_errors) segments_.include_errors();
  return step;
}

// A kernel writes whole vectors, past the end of its reach. So the reaches must go in order.
double Stepper::advance(const double* from, double* to, Tick tick, double* fluxes) {
  double fastest = nodes_.solve(begin(from, tick));
  for (int reach = 0; reach < reaches(); ++reach) {
    const int first = pieces().reaches[reach].first;
    StepTask step = task(from, reach);
    if (fluxes != nullptr) step.fluxes = fluxes + first + reach;
    fastest = max(fastest, steps().advance(step, from_cell(to, first)));
  }
  layout_.seal(to);
  return fastest;
}

}  // namespace thalweg
