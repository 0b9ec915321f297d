// A closed end.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct WallLaw {
  static constexpr Law law{.name = "wall", .fixes_discharge = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& /*given*/) {
    return port.impose_discharge(T{0.0});
  }
};

}  // namespace thalweg
