// The transposed derivative of a face. For the kernel sources alone.
//
// The plain face between rectangles is transposed by hand, for speed, in the reverse order of
// face_roe.hpp; every other face is differentiated from its own code. The dot-product tests compare
// the former with the tangent, which always follows the physics, so they fail if it is left behind.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/face.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/kernel/lanes.hpp"

namespace thalweg::THALWEG_ISA {

/// By each StepInput of a rectangle.
using FaceGradient = std::array<Lanes, 6>;

/// Holds what all seeds share. Each by_x is the derivative of the seeded sum by x.
class PlainFaceAdjoint {
 public:
  THALWEG_INLINE PlainFaceAdjoint(const Face<Lanes, RectangleFace<Lanes>>& face,
                                  const Imbalance<Lanes>& jump, Lanes left_inverse_width,
                                  Lanes right_inverse_width, double centring)
      : face_{face},
        jump_{jump},
        left_inverse_width_{left_inverse_width},
        right_inverse_width_{right_inverse_width},
        centring_{gravity * centring} {
    const FaceMean<Lanes>& mean = face.mean;
    roe_waves(mean, jump.discharge, jump.momentum, minus_, plus_);
    slope_ = resolved_slope(Dual<Lanes, 2>::variable(source_area_slope(face, jump), 0),
                            Dual<Lanes, 2>::variable(mean.inverse_celerity, 1));
    const Lanes inverse = 1.0 / (face.left.root_area * face.right.root_area *
                                 (face.left.root_area + face.right.root_area));
    velocity_by_left_ = face.right.root_area * inverse;
    velocity_by_right_ = face.left.root_area * inverse;
    drag_by_depth_ =
        (-4.0 / 3) * jump.drag / (mean.depth * (1.0 + mean.depth * face.shape.section.walls));
  }

  THALWEG_INLINE FaceGradient operator()(const FaceSolution<Lanes>& seed) const {
    const auto& [left, right, mean, shape, bed] = face_;
    const Lanes u = mean.velocity;

    // roe_flux and leftward_upwind
    const Lanes by_leftward = seed.flux.momentum_left - seed.flux.momentum_right;
    const auto through_flux = [&](const Wave<Lanes>& wave, const Wave<Lanes>& by) {
      return Wave<Lanes>{
          by.speed + leftward_upwind(wave) * by_leftward,
          by.strength +
              leftward_upwind<Lanes>({wave.speed, seed.flux.mass + wave.speed * by_leftward})};
    };
    const Wave<Lanes> by_minus = through_flux(minus_, seed.minus);
    const Wave<Lanes> by_plus = through_flux(plus_, seed.plus);

    // roe_waves
    const Lanes by_split = by_minus.strength - by_plus.strength;
    const Lanes by_numerator = by_split * (0.5 * mean.inverse_celerity);
    const Lanes by_plus_speed = by_plus.speed + by_numerator * jump_.discharge;

    // source_centring
    const Lanes by_centred = centring_ * (seed.flux.momentum_left + seed.flux.momentum_right);
    const Lanes by_resolved = by_centred * jump_.discharge;
    const Lanes by_slope = by_resolved * slope_.slope[0];
    const Lanes by_inverse_celerity =
        by_split * minus_.strength * mean.celerity + by_resolved * slope_.slope[1];

    // Face::imbalance
    const Lanes by_momentum =
        seed.flux.momentum_right - by_numerator - 2.0 * by_centred * jump_.drag;
    const Lanes by_weight = gravity * shape.section.area(by_momentum);
    const Lanes by_head = by_weight * mean.depth;
    const Lanes by_loss = by_head + friction_area_exponent * by_slope;
    const Lanes by_drag = by_loss * u - 2.0 * by_centred * jump_.momentum;
    const Lanes by_discharge = by_plus.strength + by_numerator * plus_.speed +
                               by_centred * slope_.value + 2.0 * u * by_momentum;
    const Lanes by_area = -square(u) * by_momentum;
    const Lanes by_speed = by_drag * mean.resistance;  // over the roughness
    const Lanes by_velocity =
        by_minus.speed + by_plus_speed + 2.0 * by_momentum * (jump_.discharge - u * jump_.area) +
        by_loss * jump_.drag + by_speed * select(u < 0.0, -bed.roughness, bed.roughness);

    // RectangleFace::mean
    const Lanes by_celerity =
        by_plus_speed - by_minus.speed - by_inverse_celerity * square(mean.inverse_celerity);
    const Lanes by_depth = by_weight * jump_.head + by_slope * shape.widening +
                           by_drag * drag_by_depth_ +
                           by_celerity * (0.5 * gravity) * mean.inverse_celerity;
    const Lanes by_left_depth = shape.left_weight * by_depth - by_head;
    const Lanes via_left = by_velocity * velocity_by_left_;
    const Lanes via_right = by_velocity * velocity_by_right_;
    return {by_left_depth * left_inverse_width_ - by_area - 0.5 * via_left * (left.velocity + u),
            seed.flux.mass - by_discharge + via_left,
            (by_depth - by_left_depth) * right_inverse_width_ + by_area -
                0.5 * via_right * (right.velocity + u),
            by_discharge + via_right,
            by_head - by_slope,
            by_speed * abs(u)};
  }

 private:
  const Face<Lanes, RectangleFace<Lanes>>& face_;
  const Imbalance<Lanes>& jump_;
  Lanes left_inverse_width_, right_inverse_width_;
  double centring_;
  Wave<Lanes> minus_, plus_;
  Dual<Lanes, 2> slope_;
  Lanes velocity_by_left_, velocity_by_right_;  // by each cell's discharge
  Lanes drag_by_depth_;
};

/// The seeded sum of a solution's slopes.
template <int N>
[[gnu::noinline]] std::array<Lanes, N> contract(const FaceSolution<Dual<Lanes, N>>& of,
                                                const FaceSolution<Lanes>& seed) {
  return (of.flux.mass * seed.flux.mass + of.flux.momentum_left * seed.flux.momentum_left +
          of.flux.momentum_right * seed.flux.momentum_right + of.minus.speed * seed.minus.speed +
          of.minus.strength * seed.minus.strength + of.plus.speed * seed.plus.speed +
          of.plus.strength * seed.plus.strength + of.shore_share * seed.shore_share +
          of.deferred * seed.deferred + of.lateral * seed.lateral)
      .slope;
}

}  // namespace thalweg::THALWEG_ISA
