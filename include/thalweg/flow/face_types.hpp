// What the arithmetic of a face takes and gives. T carries derivatives or lanes, G lanes alone.
#pragma once

#include "thalweg/river/rectangle.hpp"

namespace thalweg {

/// The numbers that are the same at every face of a step.
struct StepConstants {
  double ratio;       // s/m: dt/dx, where dx is the mean length of a cell
  double centring;    // s/m: dt/(4 dx), or 0 at first order
  double dry_depth;   // m: shallower water loses its momentum
  double thin_depth;  // m: shallower water is left to the shore flux
  double tiny_depth;  // m: floor under divisions and roots
  double tiny_area;   // m^2: likewise
  double softness;    // (m^3/s)^2: of the smooth limiter
};

template <class T>
struct Cell {
  T area;       // m^2: the live area, which is all of it unless there are plains
  T discharge;  // m^3/s
  T depth;      // m
  T velocity;   // m/s
  T root_area;  // m
  T celerity;   // m/s
  // For SurveyedFace alone:
  T width;                // m, of the live area
  T conveyance_per_area;  // m/s: the velocity at a friction slope of 1
};

/// The part of a face that an inversion changes.
template <class T>
struct FaceBed {
  T rise;       // m: right bed minus left bed
  T roughness;  // times the resistance, the head lost per squared velocity
  T lateral;    // m^3/s that enter between the two centres
};

/// Roe's mean state.
template <class T>
struct FaceMean {
  T velocity;          // m/s
  T depth;             // m
  T celerity;          // m/s
  T inverse_celerity;  // s/m
  T resistance;        // R^(-4/3), and n^2 unless the roughness has that
  T area;              // m^2
  T widening;          // m: the change of area at a fixed depth, over the width
};

/// What a face does to its two cells: each loses dt/dx times its share of momentum.
template <class T>
struct Flux {
  T mass;            // m^3/s, rightwards
  T momentum_left;   // m^4/s^2
  T momentum_right;  // m^4/s^2

  THALWEG_INLINE void add(const T& share, const Flux& other) {
    mass = mass + share * other.mass;
    momentum_left = momentum_left + share * other.momentum_left;
    momentum_right = momentum_right + share * other.momentum_right;
  }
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
  T shore_share;  // 0 for Roe's flux, 1 for the others
  T deferred;     // the roughness that is left to the cells' implicit friction
  T lateral;      // m^3/s: half of it goes to each cell
};

/// With the share of each wave that the second-order correction may use.
template <class T>
struct GeneralSolution : FaceSolution<T> {
  T minus_weight;
  T plus_weight;
};

/// With those shares of the strengths.
template <class T>
THALWEG_INLINE FaceSolution<T> weighted(const GeneralSolution<T>& general) {
  FaceSolution<T> out = general;
  out.minus.strength = out.minus.strength * general.minus_weight;
  out.plus.strength = out.plus.strength * general.plus_weight;
  return out;
}

}  // namespace thalweg
