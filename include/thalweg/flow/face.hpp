// One face of a step. Most faces are plain: wet, and far from critical flow. The others blend
// continuously into the entropy fix and the shore flux, so that derivatives stay meaningful.
#pragma once

#include "thalweg/flow/face_roe.hpp"
#include "thalweg/flow/face_shore.hpp"
#include "thalweg/flow/limiter.hpp"

namespace thalweg {

/// Between two cells below this Froude number, a face is far from critical flow unless it is near a
/// shore: depths within a factor of 5 raise the mean's by under a tenth.
inline constexpr double tranquil_froude = 0.85;

template <class T, class G>
struct Face {
  Cell<T> left;
  Cell<T> right;
  FaceMean<T> mean;
  FaceShape<G> shape;
  FaceBed<T> bed;

  THALWEG_INLINE Imbalance<T> imbalance() const {
    return roe_imbalance(left, right, mean, shape.section, bed);
  }

  /// The least depth [m] at which Roe's flux is used alone.
  THALWEG_INLINE T depth_needed(const Imbalance<T>& jump, const StepConstants& constants) const {
    return 0.2 * max(max(left.depth, right.depth), abs(jump.head)) + constants.thin_depth;
  }

  /// Twice the time that a wave takes to cross a cell, over the time in which friction acts.
  /// Explicit friction is unstable beyond 2.
  THALWEG_INLINE T stiffness(const Imbalance<T>& jump) const {
    return (2.0 * gravity) * jump.drag * mean.inverse_celerity;
  }

  THALWEG_INLINE auto near_shore(const Imbalance<T>& jump, const StepConstants& constants) const {
    return (min(left.depth, right.depth) < depth_needed(jump, constants)) | (stiffness(jump) > 1.0);
  }

  THALWEG_INLINE auto far_from_critical() const {
    const T excess_left = abs(left.velocity) - left.celerity;
    const T excess_right = abs(right.velocity) - right.celerity;
    const T speed = abs(mean.velocity);
    return (max(max(excess_left, excess_right), speed - (1 - sonic_band) * mean.celerity) < 0.0) |
           (min(min(excess_left, excess_right), min(speed - (1 + sonic_band) * mean.celerity,
                                                    left.velocity * right.velocity)) > 0.0);
  }
};

/// The solution where no lane is near a shore or critical flow.
template <class T, class G>
THALWEG_INLINE FaceSolution<T> solve_face_plain(const Face<T, G>& face, const Imbalance<T>& jump,
                                                const StepConstants& constants) {
  FaceSolution<T> out{.shore_share = T{0.0}, .deferred = T{0.0}};
  roe_waves(face.mean, jump.discharge, jump.momentum, out.minus, out.plus);
  out.flux = roe_flux<T>(face.left.discharge, jump.momentum,
                         source_centring(face.mean, jump, face.shape, face.bed, constants.centring),
                         {out.minus.speed, leftward_upwind(out.minus)},
                         {out.plus.speed, leftward_upwind(out.plus)});
  return out;
}

/// The solution anywhere. It equals the plain one where that applies.
template <class T, class G>
[[gnu::noinline]] FaceSolution<T> solve_face_general(const Face<T, G>& face,
                                                     const StepConstants& constants) {
  const auto& [left, right, mean, shape, bed] = face;
  const Imbalance<T> jump = face.imbalance();
  FaceSolution<T> out{.shore_share = T{0.0}, .deferred = T{0.0}};
  roe_waves(mean, jump.discharge, jump.momentum, out.minus, out.plus);

  const T band = sonic_band * mean.celerity;
  const T area_minus =
      (out.plus.speed * jump.area - jump.discharge) * (0.5 * mean.inverse_celerity);
  out.flux = roe_flux<T>(
      left.discharge, jump.momentum, source_centring(mean, jump, shape, bed, constants.centring),
      {out.minus.speed, leftward_sonic(out.minus, area_minus, left.velocity - left.celerity,
                                       right.velocity - right.celerity, band)},
      {out.plus.speed,
       leftward_sonic(out.plus, jump.area - area_minus, left.velocity + left.celerity,
                      right.velocity + right.celerity, band)});
  // The correction changes sign with the speed, so it has to vanish there.
  out.minus.strength = out.minus.strength * min(abs(out.minus.speed) / band, T{1.0});
  out.plus.strength = out.plus.strength * min(abs(out.plus.speed) / band, T{1.0});
  if (!any(face.near_shore(jump, constants))) return out;

  const T wetness = min(left.depth, right.depth) / face.depth_needed(jump, constants);
  const T roe =
      smoothstep((4.0 * wetness - 1.0) * (1.0 / 3)) * smoothstep(2.0 - face.stiffness(jump));
  const T share = 1.0 - roe;
  const Flux<T> shore =
      shore_flux(left, right, shape.section, bed.rise, jump.loss, constants.tiny_depth);
  return {{roe * out.flux.mass + share * shore.mass,
           roe * out.flux.momentum_left + share * shore.momentum_left,
           roe * out.flux.momentum_right + share * shore.momentum_right},
          {out.minus.speed, roe * out.minus.strength},
          {out.plus.speed, roe * out.plus.strength},
          share,
          share * bed.roughness};
}

template <class T>
THALWEG_INLINE T upwind_of(const T& speed, const T& leftwards, const T& rightwards) {
  return select(speed > 0.0, leftwards, rightwards);
}

/// A wave's second-order mass flux, given its strength at the faces on either side.
template <Limiter limiter, class T>
THALWEG_INLINE T wave_correction(const Wave<T>& wave, const T& leftwards, const T& rightwards,
                                 const StepConstants& constants) {
  return correction_weight(wave.speed, constants.ratio) *
         limit<limiter>(upwind_of(wave.speed, leftwards, rightwards), wave.strength,
                        constants.softness);
}

}  // namespace thalweg
