// A boundary with a given discharge.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct DischargeLaw {
  static constexpr Law law{.name = "discharge", .takes_discharge = true, .fixes_discharge = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    return port.impose_discharge(port.inward() * given.discharge);
  }
};

}  // namespace thalweg
