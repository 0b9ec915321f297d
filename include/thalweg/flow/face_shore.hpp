// The flux for shores, films and cliffs, where Roe's linearisation fails: HLL on hydrostatically
// reconstructed depths (Audusse et al. 2004; Chen and Noelle 2017). First order, and free of
// friction, which the cells then apply implicitly.
#pragma once

#include <array>

#include "thalweg/flow/face_roe.hpp"

namespace thalweg {

/// The width [m] of the rectangle that stands for both sections, at these depths over the step.
template <class T, class Shape>
THALWEG_INLINE T shore_width(const Face<T, Shape>& face, const T& left, const T& right,
                             double tiny_depth) {
  if constexpr (Shape::is_surveyed) {
    // The mean width keeps a bore's momentum; but near rest, it would overfill a narrow cell.
    const T narrower = min(face.left.area / (face.left.depth + tiny_depth),
                           face.right.area / (face.right.depth + tiny_depth));
    const T unrest = smoothstep(2.0 * abs(right - left) / (left + right + tiny_depth));
    return narrower + unrest * (face.mean.area / face.mean.depth - narrower);
  } else {
    return T{face.shape.section.width};
  }
}

/// `loss` [m] is the head that friction takes between the cells.
template <class T, class Shape>
THALWEG_INLINE Flux<T> shore_flux(const Face<T, Shape>& face, const T& loss, double tiny_depth) {
  const Cell<T>& left = face.left;
  const Cell<T>& right = face.right;
  const T& rise = face.bed.rise;
  const T zero{0.0};
  const auto over_step = [&](const T& step) {
    return std::array{max(left.depth - max(step, zero), zero),
                      max(right.depth + min(step, zero), zero)};
  };
  // The rise acts as a slope as far as the surface follows it under friction, and as a step
  // beyond, so that uniform flow and still water are both kept exactly. The loss only has to be of
  // that order: following it closely would make stiff friction explicit again. A sliver of any
  // imbalance is added, or a flat bed would sit on the kink between a step up and a step down.
  const std::array<T, 2> over_rise = over_step(rise);
  const T steepest = min(abs(right.depth - left.depth + rise), 4.0 * abs(loss)) +
                     0.02 * abs(over_rise[1] - over_rise[0]);
  const T slope = max(min(rise, steepest), -steepest);
  const T step = rise - slope;
  const auto [depth_left, depth_right] = over_step(step);

  const auto celerity_at = [&](const Cell<T>& cell, const T& depth) {
    return cell.celerity * sqrt((depth + tiny_depth) / (cell.depth + tiny_depth));
  };
  const T c_left = celerity_at(left, depth_left);
  const T c_right = celerity_at(right, depth_right);
  const T slowest = min(min(left.velocity - c_left, right.velocity - c_right), zero);
  const T fastest = max(max(left.velocity + c_left, right.velocity + c_right), zero);
  const T inverse_spread = 1.0 / (fastest - slowest);
  const T left_share = fastest * inverse_spread;
  const T diffusion = slowest * left_share;

  const T width = shore_width(face, depth_left, depth_right, tiny_depth);
  const T area_left = width * depth_left;
  const T area_right = width * depth_right;
  const T q_left = area_left * left.velocity;
  const T q_right = area_right * right.velocity;
  const T thrust_left = (0.5 * gravity) * area_left * depth_left;
  const T thrust_right = (0.5 * gravity) * area_right * depth_right;
  const T push_left = q_left * left.velocity + thrust_left;
  const T push_right = q_right * right.velocity + thrust_right;
  const T momentum =
      push_right + left_share * (push_left - push_right) + diffusion * (q_right - q_left);

  // Water that stands above its neighbour's surface falls through the gap.
  const T fall_left = 0.5 * slope + min(step + right.depth, zero);
  const T fall_right = 0.5 * slope + max(step - left.depth, zero);
  return {q_right + left_share * (q_left - q_right) + diffusion * (area_right - area_left),
          momentum - thrust_left - left.discharge * left.velocity + gravity * left.area * fall_left,
          thrust_right - momentum + right.discharge * right.velocity +
              gravity * right.area * fall_right};
}

}  // namespace thalweg
