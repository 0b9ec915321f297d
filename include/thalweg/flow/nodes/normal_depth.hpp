// An outlet in uniform flow.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct NormalDepthLaw {
  static constexpr Law law{.name = "normal_depth", .takes_slope = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    return blend(
        port.stiff_share(),
        [&] { return port.let_out(port.normal_outflow(port.arriving(), given.slope)); },
        [&] { return port.relax_to_outflow(port.normal_outflow(port.cell(), given.slope)); });
  }
};

}  // namespace thalweg
