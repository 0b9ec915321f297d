// One cell of a step.
#pragma once

#include "thalweg/flow/face_types.hpp"
#include "thalweg/flow/friction.hpp"

namespace thalweg {

/// `wave_factor` is sqrt(g / width) [1/s], which turns the root of the area into the celerity.
template <class T, class G>
THALWEG_INLINE Cell<T> make_cell(const T& area, const T& discharge, const Section<G>& section,
                                 const G& wave_factor, double tiny_area) {
  const T floored = max(area, T{tiny_area});
  const T root = sqrt(floored);
  return {area,   discharge, section.depth(area), discharge / floored, root, root * wave_factor,
          T{0.0}, T{0.0}};
}

/// The most [m^3/s] that may leave a cell by one face; `outward` is its discharge that way. The
/// limits of its two faces add up to just under its content, so no depth can turn negative.
template <class T>
THALWEG_INLINE T outflow_limit(const T& area, const T& outward, double ratio) {
  const T half = area * (0.499999 / ratio);
  return half + max(min(0.5 * outward, half), -half);
}

/// The discharge of an updated cell beside a shore face, after the friction that its faces
/// deferred. `shore_share` and `deferred` are sums over its two faces.
template <class T, class G>
THALWEG_INLINE T settle_discharge(const Cell<T>& cell, const T& resistance, const T& shore_share,
                                  const T& deferred, const G& ratio, double dry_depth) {
  const T drag = friction_drag(0.5 * deferred, resistance, cell.velocity);
  const T dryness = 1.0 - smoothstep(cell.depth * (1.0 / dry_depth) - 1.0);
  return friction_implicit(cell.discharge, drag, ratio) *
         (1.0 - min(shore_share, T{1.0}) * dryness);
}

}  // namespace thalweg
