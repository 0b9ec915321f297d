// The flow through a surveyed section, and the balance of energy between two: the standard step, as
// in chapter 2 of HEC-RAS's Hydraulic Reference Manual.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/roots.hpp"
#include "thalweg/flow/segment.hpp"
#include "thalweg/river/step_rules.hpp"

namespace thalweg {

using SlopedWetting = Wetting<Dual<double, 1>>;

/// With its slopes by the level. As a share of the banks' height, no water is thinner than this.
inline constexpr double least_depth = 2e-3;
inline SlopedWetting wetting_of(const Strips& section, double level) {
  return section.at(Dual<double, 1>::variable(level, 0));
}

template <class T>
struct SectionFlow {
  T level{0.0};                                     // m
  T head{0.0};                                      // m: of the velocity, with its uneven spread
  T conveyance{0.0};                                // m^3/s
  T discharge{0.0};                                 // m^3/s
  T area{0.0};                                      // m^2, that flows
  T width{0.0};                                     // m, of that
  T momentum{0.0};                                  // m^4/s^2: its flux
  T moment{0.0};                                    // m^3: of the area, about the surface
  T pier_area{0.0};                                 // m^2
  std::array<T, 3> shares{T{0.0}, T{1.0}, T{0.0}};  // of the discharge, by zone
  std::array<T, 3> stored = shares;                 // m^2 of all water, by zone

  T energy() const { return level + head; }
  T force() const { return moment + momentum / gravity; }
  T friction_slope() const { return discharge * abs(discharge) / square(conveyance); }
  T froude_squared() const { return 2.0 * head * width / area; }
};

/// `wet` is of that level.
template <class T>
SectionFlow<T> flow_in(const SlopedWetting& wet, const T& level, const T& discharge,
                       const Strickler<T>& strickler) {
  constexpr double tiny = 1e-12;  // of an area or a conveyance, where all is dry
  const T rise = level - value_of(level);
  const auto lifted = [&](const Dual<double, 1>& at) { return at.value + at.slope[0] * rise; };
  SectionFlow<T> flow{
      .level = level, .conveyance = T{tiny}, .discharge = discharge, .area = T{tiny}};
  flow.moment = lifted(wet.moment);
  flow.pier_area = lifted(wet.pier_area);
  for (int zone = 0; zone < 3; ++zone) {
    flow.shares[zone] = lifted(wet.conveyance[zone]) *
                        (zone == between_banks ? strickler.channel : strickler.plains);
    flow.conveyance = flow.conveyance + flow.shares[zone];
    flow.area = flow.area + lifted(wet.live[zone].area);
    flow.width = flow.width + lifted(wet.live[zone].width);
    flow.stored[zone] = lifted(wet.all[zone].area);
  }
  flow.shares[between_banks] = flow.shares[between_banks] + tiny;
  for (int zone = 0; zone < 3; ++zone) {
    const T& share = flow.shares[zone] = flow.shares[zone] / flow.conveyance;
    const T velocity = discharge * share / max(lifted(wet.live[zone].area), T{tiny});
    flow.head = flow.head + share * square(velocity) * (0.5 / gravity);
    flow.momentum = flow.momentum + share * discharge * velocity;
  }
  return flow;
}

/// What lies between two sections.
struct Span {
  std::array<double, 3> lengths;  // m, by zone
  double contraction = 0;
  double expansion = 0;
  MeanFriction friction = MeanFriction::conveyance;
};

template <class T>
T mean_friction_slope(const SectionFlow<T>& a, const SectionFlow<T>& b, MeanFriction mean) {
  if (mean == MeanFriction::slope) return 0.5 * (a.friction_slope() + b.friction_slope());
  const T discharge = 0.5 * (a.discharge + b.discharge);
  return discharge * abs(discharge) /
         (mean == MeanFriction::conveyance  ? square(0.5 * (a.conveyance + b.conveyance))
          : mean == MeanFriction::geometric ? a.conveyance * b.conveyance
                                            : 0.5 * (square(a.conveyance) + square(b.conveyance)));
}

/// The head [m] that is lost from the upper section to the lower, over the length that the
/// discharge runs on average. It is negative where the water runs back.
template <class T>
T head_loss(const SectionFlow<T>& upper, const SectionFlow<T>& lower, const Span& span) {
  T length{0.0};
  for (int zone = 0; zone < 3; ++zone)
    length = length + (0.5 * span.lengths[zone]) * (upper.shares[zone] + lower.shares[zone]);
  const T gain = lower.head - upper.head;
  const bool speeds_up = (gain > 0.0) == (upper.discharge + lower.discharge > 0.0);
  return length * mean_friction_slope(upper, lower, span.friction) +
         gain * (speeds_up ? span.contraction : -span.expansion);
}

/// The energy [m] that the upper section has beyond what the lower one and the way there need.
template <class T>
T spare_energy(const SectionFlow<T>& upper, const SectionFlow<T>& lower, const Span& span) {
  return upper.energy() - lower.energy() - head_loss(upper, lower, span);
}

/// How the energy changes with the level. It is zero in critical flow; as a difference, it is so at
/// a corner too. `flow_at` gives the SectionFlow of a level.
template <class T, class FlowAt>
T energy_gradient(const Strips& section, const T& level, FlowAt flow_at) {
  const double step = 0.5 * least_depth * section.height;
  return (flow_at(level + step).energy() - flow_at(level - step).energy()) / (2 * step);
}

/// The level of least energy. A section with plains may have several minima, so all are passed.
template <class FlowAt>
double critical_level(const Strips& section, FlowAt flow_at) {
  constexpr double rung = 1.15;        // of the ladder of depths
  constexpr double far_too_fast = 30;  // a head of so many depths: a Froude number near 8
  const double thinnest = least_depth * section.height;
  double best = thinnest;
  double least = HUGE_VAL;
  for (double depth = thinnest; depth < least && std::isfinite(depth);) {
    const double head = flow_at(section.bed + depth).head;
    if (depth + head < least) least = (best = depth) + head;
    depth *= head > far_too_fast * depth ? 2 : rung;
  }
  return section.bed +
         root_above(
             max(best / rung, thinnest), best * (rung - 1 / rung),
             [&](double depth) { return energy_gradient(section, section.bed + depth, flow_at); },
             exact_root);
}

struct TranquilLevel {
  double level;      // m
  bool is_critical;  // as no level above that has too little energy
};

/// The subcritical root of `spare`, a function of the level. It is sought from a guess, which
/// spares the search for the critical level where the flow is calm.
template <class FlowAt, class Spare>
TranquilLevel tranquil_level(const Strips& section, double guess, FlowAt flow_at, Spare spare) {
  constexpr double calm = 0.5;  // the square of a Froude number
  const auto root_from = [&](double level) {
    return section.bed + root_above(
                             level - section.bed, 0.05 * (level - section.bed),
                             [&](double depth) { return spare(section.bed + depth); }, exact_root);
  };
  const auto is_calm = [&](double level) { return flow_at(level).froude_squared() < calm; };
  for (double depth = guess - section.bed;
       depth > least_depth * section.height && is_calm(section.bed + depth); depth *= 0.9) {
    if (spare(section.bed + depth) >= 0) continue;
    if (const double level = root_from(section.bed + depth); is_calm(level)) return {level, false};
    break;
  }
  const double critical = critical_level(section, flow_at);
  if (!(spare(critical) < 0)) return {critical, true};
  return {root_from(critical), false};
}

}  // namespace thalweg
