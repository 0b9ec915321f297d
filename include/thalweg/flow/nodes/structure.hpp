// A structure between two pieces of a reach. The unknown is the discharge through it: the one that
// suits the levels which it makes on both sides.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"
#include "thalweg/flow/structure_flow.hpp"

namespace thalweg {

struct StructureLaw {
  /// No deck names it.
  static constexpr Law law{.joins = true};

  template <class T>
  static double first_guess(std::span<const PortState<T>> ports) {
    return 0.5 * value_of(ports[1].cell().discharge - ports[0].cell().discharge) / unit(ports);
  }

  template <class T>
  static T residual(std::span<const PortState<T>> ports, const Given<T>& given, const T& unknown) {
    const T discharge = unit(ports) * unknown;
    return excess_of(passing(ports, given, discharge), discharge);
  }

  template <class T>
  static void fluxes(std::span<const PortState<T>> ports, const Given<T>& /*given*/,
                     const T& unknown, std::span<PortFlux<T>> of_ports) {
    const int giver = unknown > 0.0 ? 0 : 1;
    of_ports[giver] = ports[giver].impose_discharge(-unit(ports) * abs(unknown));
    of_ports[1 - giver] = ports[1 - giver].impose_discharge(-of_ports[giver].mass);
  }

  template <class T>
  static Passing<T> passing(std::span<const PortState<T>> ports, const Given<T>& given,
                            const T& discharge) {
    return {*given.structure, given.time, given.loss, side(ports[0], -discharge),
            side(ports[1], discharge)};
  }

 private:
  /// The discharge [m^3/s] of an unknown of 1, which is then a velocity in water 1 m deep.
  template <class T>
  static double unit(std::span<const PortState<T>> ports) {
    return value_of(ports[0].section().area_at(T{1.0}));
  }

  template <class T>
  static Side<T> side(const PortState<T>& port, const T& inflow) {
    const Cell<T> wave = port.carrying(inflow);
    const T friction =
        port.half_length() * inflow * abs(inflow) / square(wave.area * wave.conveyance_per_area);
    return {port.level_for(inflow) + friction, velocity_head(port.arriving()),
            T{Side<T>::no_friction}, port.section().strickler};
  }
};

}  // namespace thalweg
