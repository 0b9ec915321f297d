// The transposed derivative of a plain face. For the kernel sources alone.
//
// It is written by hand, for speed, in the reverse order of face_roe.hpp and face_shapes.hpp; every
// other face is differentiated from its own code. The dot-product tests compare it with the
// tangent, which always follows the physics, so they fail if it is left behind. Each class holds
// what all seeds share, and each by_x is the derivative of the seeded sum by x.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/face.hpp"
#include "thalweg/flow/kernel/lanes.hpp"

namespace thalweg::THALWEG_ISA {

/// By what the waves are made from: members of FaceMean and of Imbalance, and the side inflow.
struct ByMeans {
  Lanes velocity, celerity, area, widening;
  Lanes head, drag, area_jump, discharge_jump;
  Lanes lateral;
};

/// The part that all sections share. Besides the seed of a face's solution, each class may be given
/// those of its mean velocity and celerity, as an array.
template <class Shape>
class WavesAdjoint {
 public:
  THALWEG_INLINE WavesAdjoint(const Face<Lanes, Shape>& face, double centring)
      : face{face}, jump{face.imbalance()}, centring_{face.shape.per_spacing(gravity * centring)} {
    roe_waves(face.mean, jump.discharge, jump.momentum, minus_, plus_);
    slope_ = resolved_slope(Dual<Lanes, 2>::variable(source_area_slope(face, jump), 0),
                            Dual<Lanes, 2>::variable(face.mean.inverse_celerity, 1));
  }

  template <class... Further>
  THALWEG_INLINE ByMeans operator()(const FaceSolution<Lanes>& seed,
                                    const Further&... of_mean) const {
    const auto& [left, right, mean, shape, bed] = face;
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
    const Lanes by_plus_speed = by_plus.speed + by_numerator * jump.discharge;

    // source_centring
    const Lanes by_centred = centring_ * (seed.flux.momentum_left + seed.flux.momentum_right);
    const Lanes by_resolved = by_centred * jump.discharge;
    const Lanes by_slope = by_resolved * slope_.slope[0];
    const Lanes by_inverse_celerity =
        by_split * minus_.strength * mean.celerity + by_resolved * slope_.slope[1];

    // Face::imbalance
    const Lanes by_momentum =
        seed.flux.momentum_right - by_numerator - 2.0 * by_centred * jump.drag;
    const Lanes by_head = by_momentum * (gravity * mean.area);
    const Lanes by_loss = by_head + friction_area_exponent * by_slope;
    const Lanes by_drag = by_loss * u - 2.0 * by_centred * jump.momentum;
    const Lanes by_net = by_plus.strength + by_numerator * plus_.speed + by_centred * slope_.value;
    const Lanes by_carried = u * by_momentum;
    Lanes carried_slope = 2.0 * (right.discharge - left.discharge - u * jump.area);
    if constexpr (Shape::is_surveyed) carried_slope = carried_slope - min(bed.lateral, 0.0);
    const Lanes drag_slope = mean.resistance * select(u < 0.0, -bed.roughness, bed.roughness);
    const Lanes by_velocity = by_minus.speed + by_plus_speed + by_momentum * carried_slope +
                              by_loss * jump.drag + by_drag * drag_slope;
    const Lanes by_celerity =
        by_plus_speed - by_minus.speed - by_inverse_celerity * square(mean.inverse_celerity);
    return {.velocity = (by_velocity + ... + of_mean[0]),
            .celerity = (by_celerity + ... + of_mean[1]),
            .area = by_momentum * (gravity * jump.head),
            .widening = by_slope,
            .head = by_head,
            .drag = by_drag,
            .area_jump = -u * by_carried,
            .discharge_jump = by_net + 2.0 * by_carried,
            .lateral = seed.lateral + 0.5 * seed.flux.mass - by_net -
                       select(bed.lateral < 0.0, by_carried, 0.0)};
  }

  const Face<Lanes, Shape>& face;
  const Imbalance<Lanes> jump;

 private:
  Lanes centring_;
  Wave<Lanes> minus_, plus_;
  Dual<Lanes, 2> slope_;
};

class RectangleAdjoint {
 public:
  /// By the left cell's area and discharge, the right one's, the rise and the roughness.
  using Gradient = std::array<Lanes, 6>;

  THALWEG_INLINE RectangleAdjoint(const Face<Lanes, RectangleFace<Lanes>>& face,
                                  Lanes left_inverse_width, Lanes right_inverse_width,
                                  double centring)
      : waves_{face, centring},
        left_inverse_width_{left_inverse_width},
        right_inverse_width_{right_inverse_width} {
    const auto& [left, right, mean, shape, bed] = face;
    const Lanes inverse =
        1.0 / (left.root_area * right.root_area * (left.root_area + right.root_area));
    velocity_by_left_ = right.root_area * inverse;
    velocity_by_right_ = left.root_area * inverse;
    drag_by_depth_ =
        (-4.0 / 3) * waves_.jump.drag / (mean.depth * (1.0 + mean.depth * shape.section.walls));
  }

  template <class... Further>
  THALWEG_INLINE Gradient operator()(const FaceSolution<Lanes>& seed,
                                     const Further&... of_mean) const {
    const auto& [left, right, mean, shape, bed] = waves_.face;
    const ByMeans by = waves_(seed, of_mean...);
    const Lanes by_depth = shape.section.area(by.area) + by.widening * shape.widening +
                           by.drag * drag_by_depth_ +
                           by.celerity * ((0.5 * gravity) * mean.inverse_celerity);
    const Lanes by_left_depth = shape.left_weight * by_depth - by.head;
    const Lanes via_left = by.velocity * velocity_by_left_;
    const Lanes via_right = by.velocity * velocity_by_right_;
    return {by_left_depth * left_inverse_width_ - by.area_jump -
                via_left * (0.5 * (left.velocity + mean.velocity)),
            seed.flux.mass - by.discharge_jump + via_left,
            (by_depth - by_left_depth) * right_inverse_width_ + by.area_jump -
                via_right * (0.5 * (right.velocity + mean.velocity)),
            by.discharge_jump + via_right,
            by.head - by.widening,
            by.drag * (mean.resistance * abs(mean.velocity))};
  }

 private:
  WavesAdjoint<RectangleFace<Lanes>> waves_;
  Lanes left_inverse_width_, right_inverse_width_;
  Lanes velocity_by_left_, velocity_by_right_;  // by each cell's discharge
  Lanes drag_by_depth_;
};

class SurveyedAdjoint {
 public:
  struct Gradient {
    Cell<Lanes> left, right;
    Lanes rise, lateral;
  };

  THALWEG_INLINE SurveyedAdjoint(const Face<Lanes, SurveyedFace<Lanes>>& face, double centring)
      : waves_{face, centring} {
    const auto& [left, right, mean, shape, bed] = face;
    using Three = Dual<Lanes, 3>;
    curvature_ = area_curvature(Three::variable(right.width - left.width, 0),
                                Three::variable(right.depth - left.depth, 1),
                                Three::variable(right.root_area - left.root_area, 2));
    eddy_ = shape.eddy_loss(Dual<Lanes, 2>::variable(left.velocity, 0),
                            Dual<Lanes, 2>::variable(right.velocity, 1));
    inverse_roots_ = 1.0 / (left.root_area + right.root_area);
    inverse_widths_ = 1.0 / (left.width + right.width);
    drag_by_conveyance_ =
        -2.0 * waves_.jump.drag / (left.conveyance_per_area + right.conveyance_per_area);
  }

  template <class... Further>
  THALWEG_INLINE Gradient operator()(const FaceSolution<Lanes>& seed,
                                     const Further&... of_mean) const {
    const FaceMean<Lanes>& mean = waves_.face.mean;
    const ByMeans by = waves_(seed, of_mean...);
    const Lanes by_rise = by.head - by.widening;
    const Lanes by_weighted = by.velocity * inverse_roots_;
    const Lanes by_gain = 2.0 * by.widening * inverse_widths_;
    const auto by_cell = [&](const Cell<Lanes>& cell, int side) __attribute__((always_inline)) {
      const double sign = 2 * side - 1;
      const Lanes by_curvature = -sign * by.area;
      return Cell<Lanes>{
          .area = 0.5 * by.area + sign * (by.area_jump + by_gain),
          .discharge = side == 0 ? seed.flux.mass - by.discharge_jump : by.discharge_jump,
          .depth = sign * by_rise + by_curvature * curvature_.slope[1],
          .velocity = by_weighted * cell.root_area + by.head * eddy_.slope[side],
          .root_area =
              by_weighted * (cell.velocity - mean.velocity) + by_curvature * curvature_.slope[2],
          .celerity = by.celerity * (0.5 * mean.inverse_celerity) * cell.celerity,
          .width =
              by_curvature * curvature_.slope[0] - by_gain * (waves_.jump.area * inverse_widths_),
          .conveyance_per_area = by.drag * drag_by_conveyance_};
    };
    return {by_cell(waves_.face.left, 0), by_cell(waves_.face.right, 1), by_rise, by.lateral};
  }

 private:
  WavesAdjoint<SurveyedFace<Lanes>> waves_;
  Dual<Lanes, 3> curvature_;
  Dual<Lanes, 2> eddy_;
  Lanes inverse_roots_, inverse_widths_, drag_by_conveyance_;
};

}  // namespace thalweg::THALWEG_ISA
