// Flow under a gate, after chapter 8 of HEC-RAS's Hydraulic Reference Manual.
#pragma once

#include "thalweg/flow/structures/weir.hpp"

namespace thalweg {

/// In m^3/s, of the whole group.
template <class T>
T under_gate(const Gate& gate, double time, const T& energy, const T& tail, Regime& regime) {
  constexpr double touching = 1.25;  // heads over the opening: from 1 to this, the gate takes hold
  constexpr double backed_up = 2.0 / 3;  // the tail's depth over the head: from here it holds back,
  constexpr double orifice = 0.8;        // and from here only the difference of levels counts
  const double opening = min(gate.opening(time), gate.height);
  const double width = gate.count(time) * gate.width;
  const T head = energy - gate.sill;
  if (!(opening > 0 && width > 0 && head > 0.0 && energy > tail)) return T{0.0};
  const T held = smoothstep((head / opening - 1.0) / (touching - 1));
  T flow{0.0};
  if (held < 1.0)
    flow = (1.0 - held) * width * power(head, 1.5) *
           overflow_coefficient(gate.overflow, head, tail - gate.sill, regime);
  if (!(held > 0.0)) return flow;
  const T fall = energy - tail;
  const T drowned = smoothstep((1.0 - fall / head - backed_up) / (orifice - backed_up));
  regime.add(drowned > 0.0 ? Regime::drowned_gate : Regime::gate);
  const T jet = gate.free_coefficient * std::pow(opening, gate.opening_power) *
                power(min(head, fall / (1 - backed_up)), gate.head_power);
  return flow + held * (sqrt(2 * gravity) * width) *
                    (jet + drowned * (gate.drowned_coefficient * opening * sqrt(fall) - jet));
}

}  // namespace thalweg
