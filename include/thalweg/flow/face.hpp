// One face of a step. Most faces are plain: wet, gentle, and far from critical flow. The others
// blend continuously into the entropy fix, the relaxed flux and the shore flux, so that derivatives
// stay meaningful.
#pragma once

#include <utility>

#include "thalweg/flow/face_relaxed.hpp"
#include "thalweg/flow/face_shore.hpp"
#include "thalweg/flow/limiter.hpp"

namespace thalweg {

/// Between two cells below this Froude number, a face is far from critical flow unless it is near a
/// shore: depths within a factor of 5 raise the mean's by under a tenth.
inline constexpr double tranquil_froude = 0.85;

/// Beyond this Froude number, an expansion coefficient of up to 1 - 1 / 1.5^2 = 0.55 leaves
/// supercritical flow its character; see eddy_relief.
inline constexpr double rapid_froude = 1.5;

/// A section is abrupt from where it changes by this share between two cells at one level.
inline constexpr double abrupt_change = 0.15;

/// The least depth [m] at which Roe's flux is used alone.
template <class T, class Shape>
THALWEG_INLINE T depth_needed(const Face<T, Shape>& face, const Imbalance<T>& jump,
                              const StepConstants& constants) {
  return 0.2 * max(max(face.left.depth, face.right.depth), abs(jump.head)) + constants.thin_depth;
}

/// Likewise the least area [m^2], of a surveyed section.
template <class T, class Shape>
THALWEG_INLINE T area_needed(const Face<T, Shape>& face) {
  return 0.1 * max(face.left.area, face.right.area);
}

/// Twice the time that a wave takes to cross a cell, over the time in which friction acts.
/// Explicit friction is unstable beyond 2.
template <class T>
THALWEG_INLINE T stiffness(const T& drag, const T& inverse_celerity) {
  return (2.0 * gravity) * drag * inverse_celerity;
}

/// How much deeper [m] the section gets than uniform flow would make it, in either direction.
template <class T, class Shape>
THALWEG_INLINE T section_change(const Face<T, Shape>& face, const Imbalance<T>& jump) {
  return abs(face.mean.widening - face.bed.rise - jump.loss);
}

template <class T, class Shape>
THALWEG_INLINE auto needs_other_flux(const Face<T, Shape>& face, const Imbalance<T>& jump,
                                     const StepConstants& constants) {
  const auto needs =
      (min(face.left.depth, face.right.depth) < depth_needed(face, jump, constants)) |
      (stiffness(jump.drag, face.mean.inverse_celerity) > 1.0);
  if constexpr (Shape::is_surveyed) {
    return needs | (min(face.left.area, face.right.area) < area_needed(face));
  } else {
    return needs;
  }
}

template <class T>
THALWEG_INLINE auto keeps_eddy_loss(const Cell<T>& cell) {
  const T speed = abs(cell.velocity);
  return (speed < tranquil_froude * cell.celerity) | (speed > rapid_froude * cell.celerity);
}

template <class T, class Shape>
THALWEG_INLINE auto is_gentle(const Face<T, Shape>& face, const Imbalance<T>& jump,
                              const StepConstants& constants) {
  const auto is = (!needs_other_flux(face, jump, constants)) &
                  (section_change(face, jump) < abrupt_change * face.mean.depth);
  if constexpr (Shape::is_surveyed) {
    return is & (keeps_eddy_loss(face.left) | keeps_eddy_loss(face.right));
  } else {
    return is;
  }
}

/// How far a cell is from critical flow: 0 there, and 1 where it turns tranquil or rapid.
template <class T>
THALWEG_INLINE T distance_from_critical(const Cell<T>& cell) {
  const T excess = abs(cell.velocity) / cell.celerity - 1.0;
  return max(excess * (1 / (tranquil_froude - 1)), excess * (1 / (rapid_froude - 1)));
}

/// The momentum flux [m^4/s^2] of the eddy loss that is waived between two cells near critical
/// flow. With a coefficient C, the loss turns the 1 - Fr^2 of the backwater equation into
/// 1 - (1 + C) Fr^2 or 1 - (1 - C) Fr^2. Where that changed its sign, the waves would be upwinded
/// from the wrong side, and the flow would break into a train of jumps that never settles.
template <class T, class Shape>
THALWEG_INLINE T eddy_relief(const Face<T, Shape>& face) {
  const T distance = max(distance_from_critical(face.left), distance_from_critical(face.right));
  return (1.0 - smoothstep(distance)) * gravity * face.mean.area * face.eddy_loss();
}

template <class T, class Shape>
THALWEG_INLINE auto is_far_from_critical(const Face<T, Shape>& face) {
  const auto& [left, right, mean, shape, bed] = face;
  const T excess_left = abs(left.velocity) - left.celerity;
  const T excess_right = abs(right.velocity) - right.celerity;
  const T speed = abs(mean.velocity);
  return (max(max(excess_left, excess_right), speed - (1 - sonic_band) * mean.celerity) < 0.0) |
         (min(min(excess_left, excess_right),
              min(speed - (1 + sonic_band) * mean.celerity, left.velocity * right.velocity)) > 0.0);
}

/// The solution where every lane is gentle, and far from critical flow.
template <class T, class Shape>
THALWEG_INLINE FaceSolution<T> solve_face_plain(const Face<T, Shape>& face,
                                                const Imbalance<T>& jump,
                                                const StepConstants& constants) {
  FaceSolution<T> out{.shore_share = T{0.0}, .deferred = T{0.0}, .lateral = face.bed.lateral};
  roe_waves(face.mean, jump.discharge, jump.momentum, out.minus, out.plus);
  out.flux = roe_flux(face, jump, constants, {out.minus.speed, leftward_upwind(out.minus)},
                      {out.plus.speed, leftward_upwind(out.plus)});
  return out;
}

/// With Roe's mean area, flow into a narrower or shallower section gains head: only the harmonic
/// mean keeps Bernoulli's. This momentum flux [m^4/s^2] takes the gain back where it is more than
/// a millimetre or so. Bores, which change the discharge, keep their momentum instead.
template <class T, class Shape>
THALWEG_INLINE T contraction_force(const Face<T, Shape>& face, const Imbalance<T>& jump) {
  const auto& [left, right, mean, shape, bed] = face;
  const T squeezed = max(-mean.velocity * jump.area, T{0.0});
  const T steadiness =
      1.0 - smoothstep(abs(jump.discharge) / (squeezed + 1e-9 * mean.area * mean.celerity));
  const T excess =
      0.5 * mean.area * (1.0 / square(left.root_area) + 1.0 / square(right.root_area)) - 1.0;
  return steadiness * mean.velocity * squeezed * min(excess, T{10.0});
}

/// Of what is not Roe's flux, the share that is the relaxed one. The rest is a shore, or else a
/// fall or a bore onto shallow water that friction is too weak to hold.
template <class T, class Shape>
THALWEG_INLINE T relaxed_share(const Face<T, Shape>& face, const T& of_mean,
                               const StepConstants& constants) {
  const auto& [left, right, mean, shape, bed] = face;
  const T drag =
      bed.roughness * (shape.resistance(left) * max(left.velocity, T{0.0}) / left.celerity -
                       shape.resistance(right) * min(right.velocity, T{0.0}) / right.celerity);
  const T least = min(left.depth, right.depth);
  const T squared_froude =
      max(square(left.velocity / left.celerity), square(right.velocity / right.celerity));
  const T calm =
      min(2.0 - abs(right.depth - left.depth + bed.rise) / (least + constants.tiny_depth),
          3.0 - squared_froude);
  // A fast film is the tip of a front, which the shore flux moves more smoothly.
  return smoothstep(least / (constants.thin_depth * (1.0 + 0.25 * squared_froude))) *
         smoothstep(max(max(2.0 * of_mean - 1.0, 0.5 * stiffness(drag, T{1.0}) - 1.0), calm));
}

/// The solution anywhere. It equals the plain one where that applies.
template <class T, class Shape>
[[gnu::noinline]] GeneralSolution<T> solve_face_general(const Face<T, Shape>& face,
                                                        const StepConstants& constants) {
  const auto& [left, right, mean, shape, bed] = face;
  Imbalance<T> jump = face.imbalance();
  // Friction alone makes no section abrupt.
  const T change = min(section_change(face, jump), abs(mean.widening - bed.rise));
  const T abruptness = smoothstep(change / (abrupt_change * mean.depth) - 1.0);
  if (any(abruptness > 0.0))
    jump.momentum = jump.momentum + abruptness * contraction_force(face, jump);
  if constexpr (Shape::is_surveyed) jump.momentum = jump.momentum - eddy_relief(face);
  GeneralSolution<T> out{solve_face_plain(face, jump, constants), T{1.0}, T{1.0}};

  if (any(!is_far_from_critical(face))) {
    const T band = sonic_band * mean.celerity;
    const T area_minus =
        (out.plus.speed * jump.area - jump.discharge) * (0.5 * mean.inverse_celerity);
    out.flux = roe_flux(
        face, jump, constants,
        {out.minus.speed, leftward_sonic(out.minus, area_minus, left.velocity - left.celerity,
                                         right.velocity - right.celerity, band)},
        {out.plus.speed,
         leftward_sonic(out.plus, jump.area - area_minus, left.velocity + left.celerity,
                        right.velocity + right.celerity, band)});
    // The correction changes sign with the speed, so it has to vanish there.
    out.minus_weight = min(abs(out.minus.speed) / band, T{1.0});
    out.plus_weight = min(abs(out.plus.speed) / band, T{1.0});
  }
  // Over a section that the grid does not resolve, the correction would make ripples grow. Calm
  // water in rectangles needs no such damping up to a cliff, and a fit would build steps to get it.
  T kept = 1.0 - abruptness;
  if constexpr (!Shape::is_surveyed) {
    const T unrest =
        max(10.0 * abs(mean.velocity) * mean.inverse_celerity, 2.0 * change / mean.depth);
    kept = 1.0 - abruptness * smoothstep(unrest - 1.0);
  }
  out.minus_weight = out.minus_weight * kept;
  out.plus_weight = out.plus_weight * kept;
  if (!any(needs_other_flux(face, jump, constants))) return out;

  T wetness = min(left.depth, right.depth) / depth_needed(face, jump, constants);
  if constexpr (Shape::is_surveyed)
    wetness = min(wetness, min(left.area, right.area) / area_needed(face));
  const T stiff = stiffness(jump.drag, mean.inverse_celerity);
  const T roe = smoothstep((4.0 * wetness - 1.0) * (1.0 / 3)) * smoothstep(2.0 - stiff);
  out.minus_weight = roe * out.minus_weight;
  out.plus_weight = roe * out.plus_weight;
  out.shore_share = 1.0 - roe;
  const T relaxed = out.shore_share * relaxed_share(face, stiff, constants);
  const T shore = out.shore_share - relaxed;
  out.deferred = shore * bed.roughness;
  const Flux<T> by_roe = std::exchange(out.flux, {T{0.0}, T{0.0}, T{0.0}});
  out.flux.add(roe, by_roe);
  if (any(relaxed > 0.0)) {
    const Flux<T> by_relaxing = relaxed_flux(face, constants.tiny_depth);
    out.flux.add(relaxed, by_relaxing);
    // A mix of the two must be one wave into each cell, like each of them, to keep a steady
    // discharge.
    const T overlap = roe * relaxed * (by_relaxing.mass - by_roe.mass) / (roe + relaxed + 1e-30);
    out.flux.add(overlap, {T{0.0}, relaxed_speed(left, -1) - max(-out.minus.speed, T{0.0}),
                           relaxed_speed(right, 1) - max(out.plus.speed, T{0.0})});
  }
  if (any(shore > 0.0)) out.flux.add(shore, shore_flux(face, jump.loss, constants.tiny_depth));
  return out;
}

/// The side inflow [m^3/s] at a face: no more can be drawn than critical flow would bring.
template <class T>
THALWEG_INLINE T available_lateral(const T& lateral, const Cell<T>& left, const Cell<T>& right) {
  return max(lateral, -min(left.area * left.celerity, right.area * right.celerity));
}

template <class T>
THALWEG_INLINE T upwind_of(const T& speed, const T& leftwards, const T& rightwards) {
  return select(speed > 0.0, leftwards, rightwards);
}

/// A wave's second-order mass flux, given its strength at the faces on either side. `ratio` [s/m]
/// is the step over the distance between the centres.
template <Limiter limiter, class T, class G>
THALWEG_INLINE T wave_correction(const Wave<T>& wave, const T& leftwards, const T& rightwards,
                                 const G& ratio, double softness) {
  return correction_weight(wave.speed, ratio) *
         limit<limiter>(upwind_of(wave.speed, leftwards, rightwards), wave.strength, softness);
}

/// The second-order flux of an implicit step. A face's waves are what changes its cells, so the
/// rates of change there, times minus the cell's length, can stand for them. Unlike a limiter, that
/// reaches no further than the two cells.
template <class T, class Rate>
THALWEG_INLINE Flux<T> rate_correction(const FaceMean<T>& mean, const T& minus_weight,
                                       const T& plus_weight, const Rate& area,
                                       const Rate& discharge) {
  Wave<T> minus;
  Wave<T> plus;
  roe_waves(mean, T{area}, T{discharge}, minus, plus);
  const T of_minus = correction_weight(minus.speed, 0.0) * minus_weight * minus.strength;
  const T of_plus = correction_weight(plus.speed, 0.0) * plus_weight * plus.strength;
  const T momentum = minus.speed * of_minus + plus.speed * of_plus;
  return {of_minus + of_plus, momentum, -momentum};
}

}  // namespace thalweg
