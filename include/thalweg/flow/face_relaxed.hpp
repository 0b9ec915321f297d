// The flux where friction acts faster than a wave crosses a cell, or where calm water meets water
// of a very different depth. One wave runs into each cell, and the discharge between them balances
// their heads against friction, implicitly (after Gosse and Toscani 2002). So it is stable at any
// stiffness, and a steady flow has the same discharge in both cells.
#pragma once

#include "thalweg/flow/face_roe.hpp"

namespace thalweg {

/// Even supercritical flow is sent a wave, of at least this share of the celerity: friction has
/// made it forget its inertia within the cell.
inline constexpr double least_wave_speed = 0.3;

/// The discharge [m^3/s] at the face.
template <class T, class Shape>
THALWEG_INLINE T relaxed_discharge(const Face<T, Shape>& face, double tiny_depth) {
  const auto& [left, right, mean, shape, bed] = face;
  const T surface = right.depth - left.depth + bed.rise;
  // Dry ground takes a wave as if it were as deep as the water that runs onto it.
  const T front =
      gravity * square(mean.area / mean.depth) * min(abs(surface), max(left.depth, right.depth));
  const auto impedance = [&](const Cell<T>& cell) {
    return 1.0 / sqrt(square(gravity * square(cell.root_area) / cell.celerity) + front);
  };
  // Beyond critical flow, a head that grew as the depth fell would turn diffusion backwards.
  const auto velocity_head = [](const Cell<T>& cell) {
    return (0.5 / gravity) * min(square(cell.velocity), square(cell.celerity));
  };
  const T of_left = impedance(left);
  const T of_right = impedance(right);
  const T half = 0.5 * bed.lateral;
  const T drive = of_left * (left.discharge + half) + of_right * (right.discharge - half) -
                  (surface + velocity_head(right) - velocity_head(left) + face.eddy_loss() +
                   mean.velocity * max(bed.lateral, T{0.0}) / (gravity * mean.area));

  // Friction follows the mean conveyance. But once a cell loses over 0.6 depths to it (a Peclet
  // number of 2), that would let the depths zigzag, so the upstream cell's takes over.
  const auto conveyance = [&](const Cell<T>& cell) {
    return square(cell.root_area) / sqrt(face.shape.resistance(cell));
  };
  const auto from_left = drive > 0.0;
  const T left_conveyance = conveyance(left);
  const T right_conveyance = conveyance(right);
  const T upstream = select(from_left, left_conveyance, right_conveyance);
  const T downstream = select(from_left, right_conveyance, left_conveyance);
  const T loss =
      bed.roughness * square(select(from_left, left.discharge, right.discharge) / upstream);
  const T depth = square(select(from_left, left.celerity, right.celerity)) * (1.0 / gravity);
  const T centring = min(0.6 * depth / (max(abs(surface), loss) + tiny_depth), T{1.0});
  const T friction =
      bed.roughness / square(upstream * (1.0 + centring * (downstream - upstream) /
                                                   (upstream + max(upstream, downstream))));
  const T both = of_left + of_right;
  return 2.0 * drive / (both + sqrt(square(both) + 4.0 * friction * abs(drive)));
}

/// Of the wave that runs rightwards into a cell, or with `sign` -1, leftwards.
template <class T>
THALWEG_INLINE T relaxed_speed(const Cell<T>& cell, double sign) {
  return max(sign * cell.velocity + cell.celerity, least_wave_speed * cell.celerity);
}

template <class T, class Shape>
THALWEG_INLINE Flux<T> relaxed_flux(const Face<T, Shape>& face, double tiny_depth) {
  const T discharge = relaxed_discharge(face, tiny_depth);
  const T half = 0.5 * face.bed.lateral;
  return {discharge, relaxed_speed(face.left, -1) * (face.left.discharge + half - discharge),
          relaxed_speed(face.right, 1) * (face.right.discharge - half - discharge)};
}

}  // namespace thalweg
