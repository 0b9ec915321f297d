// An outlet whose discharge follows from its level by a table.
#pragma once

#include "thalweg/flow/nodes/given.hpp"
#include "thalweg/flow/nodes/port.hpp"

namespace thalweg {

struct RatingLaw {
  static constexpr Law law{.name = "rating", .takes_rating = true};

  template <class T>
  static PortFlux<T> flux(const PortState<T>& port, const Given<T>& given) {
    return blend(
        port.stiff_share(), [&] { return port.let_out(outflow(port, port.arriving(), given)); },
        [&] {
          return lesser_outflow(port.relax_to_outflow(outflow(port, port.cell(), given)),
                                port.relax_to_level(port.far_below()));
        });
  }

  /// Where the rating crosses the characteristic. Its outer rows are extended.
  template <class T>
  static T outflow(const PortState<T>& port, const Cell<T>& water, const Given<T>& given) {
    const Cell<T>& cell = port.cell();
    const T yield = water.width * control_speed(water) / (1.0 + 0.5 * port.cell_stiffness());
    const T level =
        port.bed() + water.depth +
        port.half_length() * cell.velocity * abs(cell.velocity) / square(cell.conveyance_per_area);
    const auto excess = [&](const auto& rated_level, const auto& rated_discharge) {
      return rated_discharge + cell.discharge + yield * (rated_level - level);
    };
    const Curve& rating = given.node.rating;
    std::size_t row = 0;
    for (std::size_t above = rating.knots.size() - 1; above - row > 1;) {
      const std::size_t middle = (row + above) / 2;
      (excess(rating.knots[middle], rating.values[middle]) > 0.0 ? above : row) = middle;
    }
    const T low = given.rated_level(row);
    const T least = given.rated_discharge(row);
    const T height = given.rated_level(row + 1) - low;
    const T gain = given.rated_discharge(row + 1) - least;
    return max(least - gain * excess(low, least) / (gain + yield * height), T{0.0});
  }
};

}  // namespace thalweg
