#include "thalweg/flow/adjoint_continuous.hpp"

#include "thalweg/flow/cell.hpp"
#include "thalweg/flow/face_roe.hpp"
#include "thalweg/flow/limiter.hpp"
#include "thalweg/flow/nodes/open.hpp"

namespace thalweg {
namespace {

/// Derivatives of the friction force per length, g n^2 A u|u| / R^(4/3).
struct FrictionSlopes {
  double by_discharge;  // 1/s: K
  double by_area;       // m/s^2: G - u K
};

FrictionSlopes friction_slopes(const Section<double>& section, double depth, double velocity,
                               double manning) {
  const double inverse_radius = section.inverse_radius(1 / depth);
  const double drag =
      gravity * friction_drag(square(manning), friction_resistance(inverse_radius), velocity);
  return {2 * drag, -drag * velocity * (1 + 4 / (3 * depth * inverse_radius))};
}

double limit_as(Limiter limiter, double upwind, double local) {
  // The adjoint has no scale of its own, so the smooth limiter is not softened.
  constexpr double softness = 1e-150;
  if (limiter == Limiter::smooth) return limit<Limiter::smooth>(upwind, local, softness);
  return limiter == Limiter::superbee ? limit<Limiter::superbee>(upwind, local, 0) : 0;
}

}  // namespace

ContinuousAdjoint::ContinuousAdjoint(const Model& model, AdjointBoundaries ends)
    : model_{model},
      ends_{ends},
      layout_{model.mesh.cells},
      forcing_scale_{static_cast<double>(model.mesh.cells) * model.time.steps},
      variables_{layout_.make()},
      waves_(model.mesh.cells + 1),
      gradient_{model} {}

double ContinuousAdjoint::velocity(const double* state, int cell) const {
  return layout_.discharge(state)[cell] /
         max(layout_.area(state)[cell], model_.rectangle(cell).area(model_.scheme.dry_depth));
}

void ContinuousAdjoint::step_back(const double* state, const double* forcing) {
  fill_ghosts(state);
  for (int face = 0; face <= layout_.cells; ++face) waves_[face] = face_waves(face, state, forcing);
  propagate_waves();
  apply_thin_sources(state, forcing);
  gather_gradient(state);
}

void ContinuousAdjoint::fill_ghosts(const double* state) {
  layout_.seal(variables_.data());
  if (ends_ == AdjointBoundaries::copy) return;
  double* lambda = layout_.area(variables_.data());
  double* mu = layout_.discharge(variables_.data());
  for (const int outward : {-1, 1}) {
    const int cell = outward < 0 ? 0 : layout_.cells - 1;
    const int ghost = cell + outward;
    const Node& end = model_.node_at(0, outward < 0 ? 0 : 1);
    const double u = velocity(state, cell);
    const double c = celerity(model_.rectangle(cell).depth(layout_.area(state)[cell]));
    if (end.law.is_wall()) {
      mu[ghost] = -mu[cell];
    } else if (-outward * u > c) {
      continue;  // Supercritical inflow: both adjoint waves leave.
    } else if (outward * u > c || end.law == OpenLaw::law) {
      lambda[ghost] = mu[ghost] = 0;
    } else if (end.law.takes_discharge && (!end.law.takes_level || outward * u < 0)) {
      mu[ghost] = 0;
    } else {
      lambda[ghost] = -2 * u * mu[ghost];
    }
  }
}

ContinuousAdjoint::FaceWaves ContinuousAdjoint::face_waves(int face, const double* state,
                                                           const double* forcing) const {
  const int left = std::max(face - 1, 0);
  const int right = std::min(face, layout_.cells - 1);
  const double dry = model_.scheme.dry_depth;
  const auto cell = [&](int i) {
    const Section<double> section = model_.rectangle(i);
    return make_cell(layout_.area(state)[i], layout_.discharge(state)[i], section, 0.0,
                     section.area(dry));
  };
  const Cell<double> left_cell = cell(left);
  const Cell<double> right_cell = cell(right);
  const RectangleFace<double> shape =
      make_rectangle_face(model_.width[left], model_.width[right], model_.radii[0]);
  const FaceMean<double> mean = shape.mean_but_resistance(left_cell, right_cell, dry);
  const FrictionSlopes friction =
      friction_slopes(shape.section, mean.depth, mean.velocity,
                      0.5 * (model_.manning[left] + model_.manning[right]));

  const double* lambda = layout_.area(variables_.data());
  const double* mu = layout_.discharge(variables_.data());
  const double mean_mu = 0.5 * (mu[face - 1] + mu[face]);
  const double dx = model_.mesh.dx();
  const auto mean_forcing = [&](const double* field) {
    return 0.5 * forcing_scale_ * (field[left] + field[right]);
  };
  FaceWaves waves{.speed = {mean.velocity - mean.celerity, mean.velocity + mean.celerity},
                  .thin = min(left_cell.depth, right_cell.depth) < model_.scheme.thin_depth() ||
                          friction.by_discharge * model_.time.dt() > 0.5};
  double source_lambda = 0;  // dx S1
  double source_mu = 0;      // dx S2
  if (!waves.thin) {
    source_lambda =
        dx * (mean_forcing(layout_.area(forcing)) + friction.by_area * mean_mu) +
        gravity * (model_.bed[right] - model_.bed[left] - mean.depth * shape.widening) * mean_mu;
    source_mu = dx * (mean_forcing(layout_.discharge(forcing)) + friction.by_discharge * mean_mu);
  }
  for (const int p : {0, 1}) {
    const double l = waves.speed[p];
    waves.strength[p] =
        (p - 0.5) * mean.inverse_celerity *
        (l * (l * (mu[face] - mu[face - 1]) + lambda[face] - lambda[face - 1] - source_mu) -
         source_lambda);
  }
  return waves;
}

void ContinuousAdjoint::propagate_waves() {
  double* lambda = layout_.area(variables_.data());
  double* mu = layout_.discharge(variables_.data());
  const double ratio = model_.time.dt() / model_.mesh.dx();
  for (int face = 0; face <= layout_.cells; ++face) {
    const FaceWaves& waves = waves_[face];
    for (const int p : {0, 1}) {
      // Time runs backwards, so a wave of positive speed goes left.
      const bool goes_left = waves.speed[p] > 0;
      double correction = 0;
      if (face > 0 && face < layout_.cells && !waves.thin) {
        const double upwind = waves_[goes_left ? face + 1 : face - 1].strength[p];
        correction = correction_weight(waves.speed[p], ratio) *
                     limit_as(model_.scheme.limiter, upwind, waves.strength[p]);
      }
      const double to_left = ratio * ((goes_left ? waves.strength[p] : 0) - correction);
      const double to_right = ratio * waves.strength[p] - to_left;
      const double other_speed = waves.speed[1 - p];
      mu[face - 1] += to_left;
      mu[face] += to_right;
      lambda[face - 1] -= other_speed * to_left;
      lambda[face] -= other_speed * to_right;
    }
  }
}

void ContinuousAdjoint::apply_thin_sources(const double* state, const double* forcing) {
  double* lambda = layout_.area(variables_.data());
  double* mu = layout_.discharge(variables_.data());
  for (int i = 0; i < layout_.cells; ++i) {
    const double dt =
        model_.time.dt() * ((waves_[i].thin ? 0.5 : 0) + (waves_[i + 1].thin ? 0.5 : 0));
    if (dt == 0) continue;
    const Section<double> section = model_.rectangle(i);
    const FrictionSlopes friction = friction_slopes(
        section, max(section.depth(layout_.area(state)[i]), model_.scheme.dry_depth),
        velocity(state, i), model_.manning[i]);
    mu[i] = (mu[i] - dt * forcing_scale_ * layout_.discharge(forcing)[i]) /
            (1 + dt * friction.by_discharge);
    lambda[i] -= dt * (forcing_scale_ * layout_.area(forcing)[i] + friction.by_area * mu[i]);
  }
}

void ContinuousAdjoint::gather_gradient(const double* state) {
  fill_ghosts(state);
  const double* area = layout_.area(state);
  const double* mu = layout_.discharge(variables_.data());
  const double bed_factor = -gravity / (2 * model_.mesh.dx() * forcing_scale_);
  const std::span<double> by_bed = gradient_[of_bed];
  const std::span<double> by_manning = gradient_[of_manning];
  for (int i = 0; i < layout_.cells; ++i) {
    by_bed[i] += bed_factor * (area[i + 1] * mu[i + 1] - area[i - 1] * mu[i - 1]);
    const Section<double> section = model_.rectangle(i);
    const double depth = max(section.depth(area[i]), model_.scheme.dry_depth);
    // The force is K Q / 2, and K grows as n^2.
    by_manning[i] += friction_slopes(section, depth, velocity(state, i), 1).by_discharge *
                     model_.manning[i] * layout_.discharge(state)[i] * mu[i] / forcing_scale_;
  }
}

void ContinuousAdjoint::add_initial_term(const double* state) {
  const double* lambda = layout_.area(variables_.data());
  const double* mu = layout_.discharge(variables_.data());
  const double scale = layout_.cells * (model_.time.end - model_.time.start);
  for (int i = 0; i < layout_.cells; ++i) {
    if (layout_.area(state)[i] <= 0) continue;
    const double u = model_.initial.motion_is_discharge ? 0 : model_.initial.motion[i];
    gradient_[of_bed][i] += model_.width[i] * (lambda[i] + u * mu[i]) / scale;
  }
}

}  // namespace thalweg
