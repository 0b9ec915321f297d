// A boundary with a given level.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct LevelLaw {
  static constexpr Law law{.name = "level", .takes_level = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    return blend(
        port.stiff_share(), [&] { return port.impose_level(given.level); },
        [&] { return port.relax_to_level(given.level); });
  }
};

}  // namespace thalweg
