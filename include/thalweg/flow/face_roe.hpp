// Roe's solver in f-wave form: the bed, the width and friction enter the waves, so that every
// steady flow has no waves at all. See docs/method.md.
#pragma once

#include "thalweg/flow/face_types.hpp"
#include "thalweg/flow/friction.hpp"

namespace thalweg {

/// A wave slower than this fraction of the celerity is shared by both cells, so that the flux
/// is continuous where the flow turns critical.
inline constexpr double sonic_band = 0.02;

/// -d ln(A u|u| / R^(4/3)) / d ln(A) at fixed discharge, in a wide channel.
inline constexpr double friction_area_exponent = 7.0 / 3;

template <class T>
THALWEG_INLINE T roe_velocity(const T& root_left, const T& velocity_left, const T& root_right,
                              const T& velocity_right) {
  return (root_left * velocity_left + root_right * velocity_right) / (root_left + root_right);
}

/// All but the resistance, whose long chain of dependent operations runs best in its own loop.
template <class T, class G>
THALWEG_INLINE FaceMean<T> roe_mean(const Cell<T>& left, const Cell<T>& right, const G& left_weight,
                                    double tiny_depth) {
  const T depth = max(right.depth + left_weight * (left.depth - right.depth), T{tiny_depth});
  const T c = celerity(depth);
  return {roe_velocity(left.root_area, left.velocity, right.root_area, right.velocity), depth, c,
          1.0 / c, T{0.0}};
}

template <class T, class G>
THALWEG_INLINE T roe_resistance(const T& inverse_celerity, const Section<G>& section) {
  return friction_resistance(section.inverse_radius(gravity * square(inverse_celerity)));
}

/// How far two cells are from a steady flow.
template <class T>
struct Imbalance {
  T area;       // m^2: right minus left
  T discharge;  // m^3/s: right minus left
  T drag;       // s
  T loss;       // m: head lost to friction
  T head;       // m: rise of the surface plus that loss
  T momentum;   // m^4/s^2: flux difference minus sources
};

template <class T, class G>
THALWEG_INLINE Imbalance<T> roe_imbalance(const Cell<T>& left, const Cell<T>& right,
                                          const FaceMean<T>& mean, const Section<G>& section,
                                          const FaceBed<T>& bed) {
  const T& u = mean.velocity;
  const T area = right.area - left.area;
  const T discharge = right.discharge - left.discharge;
  const T drag = friction_drag(bed.roughness, mean.resistance, u);
  const T loss = drag * u;
  const T head = (right.depth - left.depth + bed.rise) + loss;
  return {area, discharge,
          drag, loss,
          head, gravity * section.area(mean.depth) * head + u * (2.0 * discharge - u * area)};
}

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
template <class T, class G>
THALWEG_INLINE T source_area_slope(const FaceMean<T>& mean, const Imbalance<T>& jump,
                                   const FaceShape<G>& shape, const FaceBed<T>& bed) {
  return mean.depth * shape.widening - bed.rise + friction_area_exponent * jump.loss;
}

/// The same, faded to nothing where the section changes by half within a cell.
template <class T>
THALWEG_INLINE T resolved_slope(const T& area_slope, const T& inverse_celerity) {
  return area_slope *
         max(1.0 - square((2.0 * gravity) * area_slope * square(inverse_celerity)), T{0.0});
}

/// Each cell's share of the sources' change over half a step. Without it, flow over a bed is
/// first order in time; over an unresolved bed, it would make ripples grow.
template <class T, class G>
THALWEG_INLINE T source_centring(const FaceMean<T>& mean, const Imbalance<T>& jump,
                                 const FaceShape<G>& shape, const FaceBed<T>& bed,
                                 double centring) {
  const T slope = source_area_slope(mean, jump, shape, bed);
  return (gravity * centring) * (resolved_slope(slope, mean.inverse_celerity) * jump.discharge -
                                 2.0 * jump.drag * jump.momentum);
}

template <class T>
THALWEG_INLINE Flux<T> roe_flux(const T& left_discharge, const T& momentum, const T& centring,
                                const Wave<T>& leftward_minus, const Wave<T>& leftward_plus) {
  const T leftward =
      leftward_minus.speed * leftward_minus.strength + leftward_plus.speed * leftward_plus.strength;
  return {left_discharge + (leftward_minus.strength + leftward_plus.strength), centring + leftward,
          centring + (momentum - leftward)};
}

}  // namespace thalweg
