// A boundary with both a discharge and a level, as a supercritical inflow needs.
#pragma once

#include "thalweg/flow/nodes/level.hpp"

namespace thalweg {

struct DischargeLevelLaw {
  static constexpr Law law{.name = "discharge_level", .takes_discharge = true, .takes_level = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    const T inflow = port.inward() * given.discharge;
    return inflow > 0.0 ? port.impose_inflow(inflow, port.area_under(given.level))
                        : LevelLaw::flux(port, given);
  }
};

}  // namespace thalweg
