// What the arithmetic of a face takes and gives. T carries derivatives or lanes, G lanes alone.
#pragma once

#include "thalweg/flow/section.hpp"

namespace thalweg {

/// The numbers that are the same at every face of a step.
struct StepConstants {
  double ratio;       // s/m: dt/dx
  double centring;    // s/m: dt/(4 dx), or 0 at first order
  double dry_depth;   // m: shallower water loses its momentum
  double thin_depth;  // m: shallower water is left to the shore flux
  double tiny_depth;  // m: floor under divisions and roots
  double tiny_area;   // m^2: likewise
  double softness;    // (m^3/s)^2: of the smooth limiter
};

template <class T>
struct Cell {
  T area;       // m^2
  T discharge;  // m^3/s
  T depth;      // m
  T velocity;   // m/s
  T root_area;  // m
  T celerity;   // m/s
};

/// The fixed geometry between two cells.
template <class G>
struct FaceShape {
  Section<G> section;  // of the geometric mean width
  G left_weight;       // of the left depth in the mean depth
  G widening;          // change of width over mean width
};

inline FaceShape<double> make_face_shape(double left_width, double right_width, Radius radius) {
  const double left = sqrt(left_width);
  const double right = sqrt(right_width);
  return {make_section(left * right, radius), left / (left + right),
          (right_width - left_width) / (left * right)};
}

/// The part of a face that an inversion changes.
template <class T>
struct FaceBed {
  T rise;       // m: right bed minus left bed
  T roughness;  // dx n^2
};

/// Roe's mean state.
template <class T>
struct FaceMean {
  T velocity;          // m/s
  T depth;             // m
  T celerity;          // m/s
  T inverse_celerity;  // s/m
  T resistance;        // R^(-4/3)
};

/// What a face does to its two cells: each loses dt/dx times its share of momentum.
template <class T>
struct Flux {
  T mass;            // m^3/s, rightwards
  T momentum_left;   // m^4/s^2
  T momentum_right;  // m^4/s^2
};

template <class T>
struct Wave {
  T speed;     // m/s
  T strength;  // m^3/s
};

/// The first-order solution at a face.
template <class T>
struct FaceSolution {
  Flux<T> flux;
  Wave<T> minus;  // at u - c
  Wave<T> plus;   // at u + c
  T shore_share;  // 0 for Roe's flux, 1 for the shore flux
  T deferred;     // the roughness that is left to the cells' implicit friction
};

}  // namespace thalweg
