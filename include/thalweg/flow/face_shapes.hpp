// What two cells have in common at their face, by the kind of section. The physics is written on
// these means alone.
#pragma once

#include "thalweg/flow/face_types.hpp"
#include "thalweg/flow/friction.hpp"

namespace thalweg {

template <class T>
THALWEG_INLINE T roe_velocity(const Cell<T>& left, const Cell<T>& right) {
  return (left.root_area * left.velocity + right.root_area * right.velocity) /
         (left.root_area + right.root_area);
}

/// Between two rectangles, whose face's roughness holds n^2.
template <class G>
struct RectangleFace {
  static constexpr bool is_surveyed = false;
  Section<G> section;  // of the geometric mean width
  G left_weight;       // of the left depth in the mean depth
  G widening;          // change of width over mean width

  /// Rectangles have equal cells.
  THALWEG_INLINE static double per_spacing(double per_dx) { return per_dx; }

  /// All but the resistance, whose long chain of dependent operations runs best in its own loop.
  template <class T>
  THALWEG_INLINE FaceMean<T> mean_but_resistance(const Cell<T>& left, const Cell<T>& right,
                                                 double tiny_depth) const {
    const T depth = max(right.depth + left_weight * (left.depth - right.depth), T{tiny_depth});
    const T c = celerity(depth);
    return {roe_velocity(left, right), depth,           c, 1.0 / c, T{0.0},
            section.area(depth),       depth * widening};
  }
  template <class T>
  THALWEG_INLINE T resistance(const T& inverse_celerity) const {
    return friction_resistance(section.inverse_radius(gravity * square(inverse_celerity)));
  }
  template <class T>
  THALWEG_INLINE FaceMean<T> mean(const Cell<T>& left, const Cell<T>& right,
                                  double tiny_depth) const {
    FaceMean<T> result = mean_but_resistance(left, right, tiny_depth);
    result.resistance = resistance(result.inverse_celerity);
    return result;
  }
  template <class T>
  THALWEG_INLINE T resistance(const Cell<T>& cell) const {
    return resistance(1.0 / cell.celerity);
  }
};

inline RectangleFace<double> make_rectangle_face(double left_width, double right_width,
                                                 Radius radius) {
  const double left = sqrt(left_width);
  const double right = sqrt(right_width);
  return {make_section(left * right, radius), left / (left + right),
          (right_width - left_width) / (left * right)};
}

/// By how much [m^2] the mean of the area over the depth is below the plain mean, given three
/// changes from left to right. A bore then keeps its momentum. It is exact in any trapezoid, and
/// never more than in a V.
template <class T>
THALWEG_INLINE T area_curvature(const T& width, const T& depth, const T& root_area) {
  return min(max((1.0 / 12) * width * depth, T{0.0}), (1.0 / 6) * square(root_area));
}

/// Between two sections of any shape, whose cells know their n. The face's roughness is its length.
template <class G>
struct SurveyedFace {
  static constexpr bool is_surveyed = true;
  G contraction;  // shares of the change of velocity head that are lost
  G expansion;
  G closeness;  // the mean length of a cell, over the distance between these two centres

  THALWEG_INLINE G per_spacing(double per_dx) const { return per_dx * closeness; }

  template <class T>
  THALWEG_INLINE FaceMean<T> mean(const Cell<T>& left, const Cell<T>& right,
                                  double tiny_depth) const {
    const T rise = right.depth - left.depth;
    const T curvature =
        area_curvature(right.width - left.width, rise, right.root_area - left.root_area);
    const T c = sqrt(0.5 * (square(left.celerity) + square(right.celerity)));
    const T widths = left.width + right.width;
    const T conveyance_per_area =
        0.25 * square(left.conveyance_per_area + right.conveyance_per_area);
    const T inverse = 1.0 / (c * widths * conveyance_per_area);
    return {roe_velocity(left, right),
            max(0.5 * (left.depth + right.depth), T{tiny_depth}),
            c,
            inverse * (widths * conveyance_per_area),
            inverse * (c * widths),
            0.5 * (left.area + right.area) - curvature,
            2.0 * (right.area - left.area) * (inverse * (c * conveyance_per_area)) - rise};
  }
  template <class T>
  THALWEG_INLINE T resistance(const Cell<T>& cell) const {
    return 1.0 / square(cell.conveyance_per_area);
  }
  /// The head [m] that contractions and expansions take between two velocities, with their sign.
  template <class T>
  THALWEG_INLINE T eddy_loss(const T& left, const T& right) const {
    const T gain = right - left;
    return (0.5 / gravity) * (left + right) * gain *
           select(gain > 0.0, T{contraction}, T{-expansion});
  }
};

}  // namespace thalweg
