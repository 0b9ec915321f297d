// Manning friction. "Roughness" is n^2 times the length that it acts over [s^2 m^(1/3)].
#pragma once

#include "thalweg/river/rectangle.hpp"

namespace thalweg {

/// R^(-4/3) [m^(-4/3)] from 1/R [1/m].
template <class T>
THALWEG_INLINE T friction_resistance(const T& inverse_radius) {
  return square(inverse_radius * inverse_cbrt(inverse_radius));
}

/// Head lost per unit of velocity [s]: the loss is this times the velocity.
template <class T>
THALWEG_INLINE T friction_drag(const T& roughness, const T& resistance, const T& velocity) {
  return roughness * resistance * abs(velocity);
}

/// Discharge after friction acts on it for a step; `ratio` is dt/dx [s/m]. Stable at any depth.
template <class T, class G>
THALWEG_INLINE T friction_implicit(const T& discharge, const T& drag, const G& ratio) {
  // Rationalised backward-Euler root: avoids cancellation when the drag is tiny.
  return 2.0 * discharge / (1.0 + sqrt(1.0 + (4.0 * gravity * ratio) * drag));
}

}  // namespace thalweg
