// A river's line on a map.
#pragma once

#include "thalweg/core/vectors.hpp"

namespace thalweg {

struct MapPoint {
  double east;  // m
  double north;
};

class Centreline {
 public:
  /// Downstream, with at least two that differ.
  explicit Centreline(std::span<const MapPoint> points);

  struct Place {
    double along;   // m from its start; beyond an end, along the line that goes straight on
    double across;  // m to the right of it, looking downstream
  };
  /// By the nearest point of the line.
  Place locate(MapPoint point) const;
  MapPoint at(double along) const;
  double length() const { return lengths_.back(); }

 private:
  std::vector<MapPoint> points_;
  Vector lengths_;  // m, up to each
};

}  // namespace thalweg
