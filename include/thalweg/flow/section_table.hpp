// A section's shape over a given bed, as segments, with their derivatives by one variable.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/segment.hpp"
#include "thalweg/geometry/shape.hpp"

namespace thalweg {

class SectionTable {
 public:
  using Sloped = Dual<double, 1>;

  /// The bed must lie under the shape's waterline, if it has one. It is the variable, unless the
  /// channel's knots are given the slopes of their widths by another.
  SectionTable(const SectionShape& shape, double bed, Radius radius, View width_slopes = {});

  /// The first and the last segment have no end.
  std::size_t index_of_area(double area) const { return index_of(area, &Knot::area); }
  std::size_t index_of_depth(double depth) const { return index_of(depth, &Knot::depth); }
  double top_area(std::size_t index) const {
    return index + 2 < knots_.size() ? knots_[index + 1].area.value : HUGE_VAL;
  }
  /// In the order of Segment's members.
  std::array<Sloped, Segment<double>::size> segment(std::size_t index) const;

 private:
  struct Knot {
    Sloped depth, area, live_area, channel_area, width, live_width, channel_width, perimeter,
        plain_root;
    Sloped per_height;  // of the segment above
  };

  std::size_t index_of(double value, Sloped Knot::*of) const;

  std::vector<Knot> knots_;
};

// The ends of the channel call these at every step.

inline std::size_t SectionTable::index_of(double value, Sloped Knot::*of) const {
  const auto above =
      std::partition_point(knots_.begin() + 1, knots_.end() - 1,
                           [&](const Knot& knot) { return (knot.*of).value <= value; });
  return above - knots_.begin() - 1;
}

THALWEG_INLINE std::array<SectionTable::Sloped, Segment<double>::size> SectionTable::segment(
    std::size_t index) const {
  const Knot& low = knots_[index];
  const auto rate = [&](Sloped Knot::*of) __attribute__((always_inline)) {
    return (knots_[index + 1].*of - low.*of) * low.per_height;
  };
  return {low.area,
          low.depth,
          low.width,
          rate(&Knot::width),
          low.live_area,
          low.live_width,
          rate(&Knot::live_width),
          low.channel_area,
          low.channel_width,
          rate(&Knot::channel_width),
          low.perimeter,
          rate(&Knot::perimeter),
          low.plain_root,
          rate(&Knot::plain_root)};
}

}  // namespace thalweg
