// The water in a section of any shape. Between two knots, widths are linear in the level, so
// areas are quadratic and can be inverted exactly.
#pragma once

#include "thalweg/flow/face_types.hpp"

namespace thalweg {

/// A section between two knots: the values at the lower one, and their rates by the level.
template <class T>
struct Segment {
  T area, depth, width, width_rate;             // of all water
  T live_area, live_width, live_rate;           // of what carries the momentum
  T channel_area, channel_width, channel_rate;  // between the banks
  T perimeter, perimeter_rate;                  // of the channel, weighted by its n
  T plain_root, plain_rate;                     // the root of the plains' conveyance times n

  static constexpr int size = 14;
  /// Whose member k, in the order above, is member(k).
  template <class Member>
  THALWEG_INLINE static Segment make(Member member) {
    return {member(0), member(1), member(2), member(3),  member(4),  member(5),  member(6),
            member(7), member(8), member(9), member(10), member(11), member(12), member(13)};
  }
};

/// One over Manning's n [m^(1/3)/s], of the channel and of the plains.
template <class T>
struct Strickler {
  T channel;
  T plains;
};

template <class T>
THALWEG_INLINE T area_above(const T& area, const T& width, const T& rate, const T& height) {
  return area + height * (width + 0.5 * rate * height);
}

template <class T>
struct Water {
  T depth, width, live_area, live_width, channel_area;
  T channel_conveyance, conveyance;  // m^3/s
};

template <class T>
THALWEG_INLINE Water<T> water_in(const Segment<T>& s, const T& area, const Strickler<T>& strickler,
                                 double tiny_area) {
  const T excess = max(area - s.area, T{0.0});
  const T width = sqrt(square(s.width) + 2.0 * s.width_rate * excess);
  const T height = 2.0 * excess / (s.width + width);
  const T channel_area =
      max(area_above(s.channel_area, s.channel_width, s.channel_rate, height), T{tiny_area});
  // A R^(2/3), without a division.
  const T of_channel = strickler.channel * square(channel_area) *
                       inverse_cbrt(channel_area * square(s.perimeter + s.perimeter_rate * height));
  return {s.depth + height,
          width,
          max(area_above(s.live_area, s.live_width, s.live_rate, height), T{tiny_area}),
          s.live_width + s.live_rate * height,
          channel_area,
          of_channel,
          of_channel + strickler.plains * square(s.plain_root + s.plain_rate * height)};
}

/// Water that only stores makes waves slower, but lets them run against a faster flow.
template <class T>
THALWEG_INLINE Cell<T> make_cell(const Water<T>& water, const T& discharge) {
  const T inverse = 1.0 / (water.live_area * water.width);
  const T inverse_area = inverse * water.width;
  const T velocity = discharge * inverse_area;
  const T celerity_squared =
      (gravity * water.live_area + square(velocity) * max(water.width - water.live_width, T{0.0})) *
      (inverse * water.live_area);
  return {water.live_area,       discharge,
          water.depth,           velocity,
          sqrt(water.live_area), sqrt(celerity_squared),
          water.live_width,      water.conveyance * inverse_area};
}

/// The segment that each cell's water was last in, as arrays for the kernels. A flow changes
/// segment seldom, so a step need not search.
struct SegmentArrays {
  /// Rows: the members of Segment, their derivatives by the bed, and the area at the upper knot;
  /// then, if the sections have errors, the derivatives by the width and by the form.
  static constexpr int top_row = 2 * Segment<double>::size;
  static constexpr int error_row(int error) { return top_row + 1 + error * Segment<double>::size; }
  const double* first;  // cell 0 of the first row
  int stride;
  /// Brings `count` cells to these areas, from the one at that entry of the first row.
  void (*refill)(void* owner, const double* entry, int count, const double* areas);
  void* owner;
};

}  // namespace thalweg
