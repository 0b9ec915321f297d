// The geometry of a rectangular section. Other shapes are in segment.hpp.
#pragma once

#include "thalweg/core/number.hpp"

namespace thalweg {

inline constexpr double gravity = 9.81;  // m/s^2

/// The length in Manning's law: area over wetted perimeter, or the depth of a wide channel.
enum class Radius { hydraulic, depth };

/// G is double, or Lanes for several sections at once.
template <class G>
struct Section {
  G width;          // m
  G inverse_width;  // 1/m
  G walls;          // 1/m: wetted wall per unit area; 0 for Radius::depth

  template <class T>
  THALWEG_INLINE T area(const T& depth) const {
    return depth * width;
  }

  template <class T>
  THALWEG_INLINE T depth(const T& area) const {
    return area * inverse_width;
  }

  /// Wetted perimeter over area [1/m].
  template <class T>
  THALWEG_INLINE T inverse_radius(const T& inverse_depth) const {
    return inverse_depth + walls;
  }

  /// The depth [m] at which a discharge [m^3/s], not zero, has Froude number 1.
  template <class T>
  THALWEG_INLINE T critical_depth(const T& discharge) const {
    return inverse_cbrt(gravity / square(discharge * inverse_width));
  }
};

inline Section<double> make_section(double width, Radius radius) {
  return {width, 1.0 / width, radius == Radius::hydraulic ? 2.0 / width : 0.0};
}

/// Speed [m/s] of a small wave relative to the water.
template <class T>
THALWEG_INLINE T celerity(const T& depth) {
  return sqrt(gravity * depth);
}

}  // namespace thalweg
