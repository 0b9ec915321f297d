// The law of a structure: how much passes it between two levels.
#pragma once

#include "thalweg/flow/section_flow.hpp"
#include "thalweg/river/structure.hpp"

namespace thalweg {

/// The water on one side of a structure.
template <class T>
struct Side {
  T level;       // m
  T head;        // m: of its velocity
  T conveyance;  // m^3/s; huge if the friction up to the structure is counted elsewhere
  Strickler<T> strickler;

  T energy() const { return level + head; }
  static Side still(const T& level, const Strickler<T>& strickler = {T{1.0}, T{1.0}}) {
    return {level, T{0.0}, T{no_friction}, strickler};
  }
  static constexpr double no_friction = 1e30;
};

/// The ways in which water passes; several may hold at once.
struct Regime {
  enum Way {
    open,
    pressure,
    inlet_control,
    outlet_control,
    gate,
    drowned_gate,
    weir,
    drowned_weir,
    rating
  };

  void add(Way way) { ways |= 1U << static_cast<unsigned>(way); }
  /// Such as pressure+weir; or dry.
  std::string name() const;

  unsigned ways = 0;
};

template <class T>
struct Passing {
  const Structure& structure;
  double time;  // s
  T loss;       // the structure's, with its slopes
  Side<T> upper;
  Side<T> lower;
};

/// Zero if this discharge along x suits the two sides. It rises with the discharge and the lower
/// level, and falls with the upper one. T is double, or a Dual with 1 or 6 slopes.
template <class T>
T excess_of(const Passing<T>& passing, const T& discharge, Regime& regime);

template <class T>
T excess_of(const Passing<T>& passing, const T& discharge) {
  Regime unused;
  return excess_of(passing, discharge, unused);
}

/// The discharge [m^3/s] between those sides, of a structure without a bridge.
template <class T>
T passed_by(const Passing<T>& passing) {
  return -excess_of(passing, T{0.0});
}

/// Where the water of a side weir leaves the river, it falls freely.
template <class T>
Side<T> outside() {
  constexpr double far_below = -1e6;  // m
  return Side<T>::still(T{far_below});
}

}  // namespace thalweg
