// Limiters of the second-order correction.
#pragma once

#include "thalweg/core/number.hpp"
#include "thalweg/river/limiter.hpp"

namespace thalweg {

/// The limited strength of a wave, given the one upwind of it. The smooth limiter (van Albada's)
/// stops limiting waves whose square is below `softness`.
template <Limiter limiter, class T>
THALWEG_INLINE T limit(const T& upwind, const T& local, double softness) {
  if constexpr (limiter == Limiter::smooth) {
    return (upwind * local + softness) * (upwind + local) /
           (square(upwind) + (square(local) + 2.0 * softness));
  } else if constexpr (limiter == Limiter::superbee) {
    const T zero{0.0};
    const T low = min(upwind, local);
    const T high = max(upwind, local);
    return max(min(2.0 * low, high), zero) + min(max(2.0 * high, low), zero);
  } else {
    return T{0.0};
  }
}

/// Lax-Wendroff weight of a wave of this speed [m/s]; `ratio` is dt/dx [s/m].
template <class T, class G>
THALWEG_INLINE T correction_weight(const T& speed, const G& ratio) {
  return select(speed > 0.0, T{0.5}, T{-0.5}) - (0.5 * ratio) * speed;
}

}  // namespace thalweg
