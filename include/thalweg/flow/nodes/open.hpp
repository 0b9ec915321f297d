// An end that lets waves pass.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct OpenLaw {
  static constexpr Law law{.name = "open"};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    const Cell<T>& cell = port.cell();
    const double slope = given.node.slope;
    // Where friction leaves no waves to let out, the flow goes on down the slope.
    const T downhill =
        cell.velocity < 0.0 && slope > 0
            ? smoothstep(2 * slope * square(cell.conveyance_per_area / cell.velocity))
            : T{0.0};
    return blend(
        port.stiff_share() * downhill, [&] { return port.one_wave(cell.discharge, T{0.0}); },
        [&] { return port.relax_to_outflow(port.normal_outflow(cell, T{slope})); });
  }
};

}  // namespace thalweg
