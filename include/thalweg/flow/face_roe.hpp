// Roe's solver in f-wave form: the bed, the width and friction enter the waves, so that every
// steady flow has no waves at all. See docs/method.md.
#pragma once

#include "thalweg/flow/face_shapes.hpp"

namespace thalweg {

/// A wave slower than this fraction of the celerity is shared by both cells, so that the flux
/// is continuous where the flow turns critical.
inline constexpr double sonic_band = 0.02;

/// -d ln(A u|u| / R^(4/3)) / d ln(A) at fixed discharge, in a wide channel.
inline constexpr double friction_area_exponent = 7.0 / 3;

/// How far two cells are from a steady flow.
template <class T>
struct Imbalance {
  T area;       // m^2: right minus left
  T discharge;  // m^3/s: right minus left, less what enters between
  T drag;       // s
  T loss;       // m: head lost to friction
  T head;       // m: rise of the surface plus all losses
  T momentum;   // m^4/s^2: flux difference minus sources
};

/// Two cells, and what lies between them. Only a SurveyedFace has side inflow and eddy losses.
template <class T, class Shape>
struct Face {
  Cell<T> left;
  Cell<T> right;
  FaceMean<T> mean;
  Shape shape;
  FaceBed<T> bed;

  THALWEG_INLINE T eddy_loss() const {
    if constexpr (Shape::is_surveyed) return shape.eddy_loss(left.velocity, right.velocity);
    return T{0.0};
  }

  THALWEG_INLINE Imbalance<T> imbalance() const {
    const T& u = mean.velocity;
    const T area = right.area - left.area;
    T discharge = right.discharge - left.discharge;
    const T drag = friction_drag(bed.roughness, mean.resistance, u);
    const T loss = drag * u;
    T head = (right.depth - left.depth + bed.rise) + loss;
    T carried = 2.0 * discharge - u * area;
    if constexpr (Shape::is_surveyed) {
      head = head + eddy_loss();
      discharge = discharge - bed.lateral;
      carried = carried - min(bed.lateral, T{0.0});  // Water enters at rest, but leaves in motion.
    }
    return {area, discharge, drag, loss, head, gravity * mean.area * head + u * carried};
  }
};

/// Splits jumps of discharge and momentum flux into the two waves.
template <class T>
THALWEG_INLINE void roe_waves(const FaceMean<T>& mean, const T& discharge, const T& momentum,
                              Wave<T>& minus, Wave<T>& plus) {
  minus.speed = mean.velocity - mean.celerity;
  plus.speed = mean.velocity + mean.celerity;
  minus.strength = (plus.speed * discharge - momentum) * (0.5 * mean.inverse_celerity);
  plus.strength = discharge - minus.strength;
}

/// The part of a wave that goes left, where no speed is near zero.
template <class T>
THALWEG_INLINE T leftward_upwind(const Wave<T>& wave) {
  return select(wave.speed < 0.0, wave.strength, T{0.0});
}

/// The same at any speed, with Harten and Hyman's entropy fix. `area` is the wave's jump of area;
/// `left` and `right` are its speeds in the two cells.
template <class T>
THALWEG_INLINE T leftward_sonic(const Wave<T>& wave, const T& area, const T& left, const T& right,
                                const T& band) {
  const T zero{0.0};
  const T slowest = min(left, wave.speed - band);
  const T fastest = max(right, wave.speed + band);
  const T inverse_spread = 1.0 / (fastest - slowest);
  return clamp_unit(-slowest * inverse_spread) * wave.strength +
         min(left, zero) * max(right, zero) * inverse_spread * area;
}

/// d(sources)/dA / g [m].
template <class T, class Shape>
THALWEG_INLINE T source_area_slope(const Face<T, Shape>& face, const Imbalance<T>& jump) {
  return face.mean.widening - face.bed.rise + friction_area_exponent * jump.loss;
}

/// The same, faded to nothing where the section changes by half within a cell.
template <class T>
THALWEG_INLINE T resolved_slope(const T& area_slope, const T& inverse_celerity) {
  return area_slope *
         max(1.0 - square((2.0 * gravity) * area_slope * square(inverse_celerity)), T{0.0});
}

/// Each cell's share of the sources' change over half a step. Without it, flow over a bed is
/// first order in time; over an unresolved bed, it would make ripples grow.
template <class T, class Shape>
THALWEG_INLINE T source_centring(const Face<T, Shape>& face, const Imbalance<T>& jump,
                                 double centring) {
  const T slope = resolved_slope(source_area_slope(face, jump), face.mean.inverse_celerity);
  return face.shape.per_spacing(gravity * centring) *
         (slope * jump.discharge - 2.0 * jump.drag * jump.momentum);
}

template <class T, class Shape>
THALWEG_INLINE Flux<T> roe_flux(const Face<T, Shape>& face, const Imbalance<T>& jump,
                                const StepConstants& constants, const Wave<T>& leftward_minus,
                                const Wave<T>& leftward_plus) {
  T left_discharge = face.left.discharge;
  if constexpr (Shape::is_surveyed) left_discharge = left_discharge + 0.5 * face.bed.lateral;
  const T centring = source_centring(face, jump, constants.centring);
  const T leftward =
      leftward_minus.speed * leftward_minus.strength + leftward_plus.speed * leftward_plus.strength;
  return {left_discharge + (leftward_minus.strength + leftward_plus.strength), centring + leftward,
          centring + (jump.momentum - leftward)};
}

}  // namespace thalweg
