// A section's shape over a given bed, as segments, with their derivatives by that bed.
#pragma once

#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/segment.hpp"
#include "thalweg/geometry/shape.hpp"

namespace thalweg {

class SectionTable {
 public:
  using ByBed = Dual<double, 1>;

  /// The bed must lie under the shape's waterline, if it has one.
  SectionTable(const SectionShape& shape, double bed, Radius radius);

  /// The first and the last segment have no end.
  std::size_t index_of_area(double area) const { return index_of(area, &Knot::area); }
  std::size_t index_of_depth(double depth) const { return index_of(depth, &Knot::depth); }
  double top_area(std::size_t index) const {
    return index + 2 < knots_.size() ? knots_[index + 1].area.value : HUGE_VAL;
  }
  /// In the order of Segment's members.
  std::array<ByBed, Segment<double>::size> segment(std::size_t index) const;

 private:
  struct Knot {
    ByBed depth, area, live_area, channel_area, width, live_width, channel_width, perimeter,
        plain_root;
    ByBed per_height;  // of the segment above
  };

  std::size_t index_of(double value, ByBed Knot::*of) const;

  std::vector<Knot> knots_;
};

}  // namespace thalweg
