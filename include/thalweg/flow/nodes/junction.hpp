// Reaches that meet at one energy level, which is the unknown: the one at which as much water
// leaves as arrives. In steady flow this is the energy method of a standard step.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct JunctionLaw {
  static constexpr Law law{.name = "junction", .joins = true};

  /// As if the flow were uniform at each port.
  template <class T>
  static double first_guess(std::span<const PortState<T>> ports) {
    double total = 0;
    double area = 0;
    for (const PortState<T>& port : ports) {
      const Cell<T>& cell = port.cell();
      total += value_of(cell.area * (port.sill() + cell.depth + velocity_head(cell)));
      area += value_of(cell.area);
    }
    return total / area;
  }

  template <class T>
  static T residual(std::span<const PortState<T>> ports, const Given<T>& given, const T& energy) {
    T surplus = -supply(ports, given);
    for (const PortState<T>& port : ports) surplus = surplus + discharge_at(port, energy);
    return surplus;
  }

  template <class T>
  static void fluxes(std::span<const PortState<T>> ports, const Given<T>& given, const T& energy,
                     std::span<PortFlux<T>> of_ports) {
    T arriving{0.0};
    T leaving{0.0};
    T momentum{0.0};
    for (std::size_t k = 0; k < ports.size(); ++k) {
      const T discharge = of_ports[k].mass = discharge_at(ports[k], energy);
      if (discharge > 0.0) {
        leaving = leaving + discharge;
      } else {
        arriving = arriving - discharge;
        momentum = momentum + discharge * min(ports[k].cell().velocity, T{0.0});
      }
    }
    for (std::size_t k = 0; k < ports.size(); ++k) {
      T discharge = of_ports[k].mass;
      // This takes out what the search for the energy has left over, so that no water is lost.
      if (discharge > 0.0)
        discharge = discharge * max(arriving + supply(ports, given), T{0.0}) / leaving;
      of_ports[k] = discharge > 0.0 ? enter(ports[k], discharge, momentum / max(arriving, T{1e-30}))
                                    : ports[k].impose_discharge(discharge);
    }
  }

 private:
  /// A supercritical flow goes on at the mean velocity with which it arrives, or from critical
  /// depth.
  template <class T>
  static PortFlux<T> enter(const PortState<T>& port, const T& discharge, const T& velocity) {
    T area = discharge / max(velocity, T{1e-30});
    // Slower water drowns a critical inflow anyway. One that is just supercritical is fully
    // imposed.
    if (port.cell().velocity > tranquil_froude * port.cell().celerity)
      area = min(area, (1 - sonic_band) * port.critical_area(discharge));
    return port.impose_inflow(discharge, area);
  }

  /// From outside the river [m^3/s].
  template <class T>
  static T supply(std::span<const PortState<T>> ports, const Given<T>& given) {
    return ports[0].inward() * given.discharge;
  }

  /// Into the reach [m^3/s]; it rises with the energy level [m]. One wave enters, whose impedance
  /// and the half cell's friction take up the difference of head, as in face_relaxed.hpp.
  template <class T>
  static T discharge_at(const PortState<T>& port, const T& energy) {
    constexpr double least_froude = 1e-6;  // at which its cube root still has a slope
    const Cell<T> water = port.arriving();
    const T mean_depth = water.area / water.width;
    const T critical_energy = max(water.depth, mean_depth) + 0.5 * mean_depth;

    // The water on the sill has the cell's velocity, but is no shallower than critical flow.
    const T over_sill = max(energy - port.sill(), T{0.0});
    const T area =
        port.section().area_at(max(over_sill - (0.5 / gravity) * square(water.velocity),
                                   over_sill * (1.0 - 0.5 * mean_depth / critical_energy)));
    const Cell<T> on_sill = port.section().cell(area, T{0.0});

    // A level under the energy of critical outflow makes a free overfall.
    const T froude = max(-water.velocity / water.celerity, T{least_froude});
    const T head = port.sill() + max(over_sill, critical_energy / inverse_cbrt(square(froude))) -
                   (port.bed() + water.depth + velocity_head(water));
    const T admittance =
        (0.5 * gravity) * (water.area / water.celerity + on_sill.area / on_sill.celerity);
    const T drive = water.discharge + admittance * head;
    T conveyance = water.area * water.conveyance_per_area;
    if (drive > 0.0) conveyance = 0.5 * (conveyance + on_sill.area * on_sill.conveyance_per_area);
    const T friction = admittance * port.half_length() / square(conveyance);
    const T discharge = 2.0 * drive / (1.0 + sqrt(1.0 + 4.0 * friction * abs(drive)));
    if (drive > 0.0)
      return min(discharge, critical_discharge(on_sill) * min(area / on_sill.area, T{1.0}));
    return port.drainable(port.drawable(discharge));
  }
};

/// A discharge that divides among several reaches, or is drawn from them.
struct DividedDischargeLaw : JunctionLaw {
  static constexpr Law law{
      .name = "discharge", .takes_discharge = true, .fixes_discharge = true, .joins = true};
};

}  // namespace thalweg
