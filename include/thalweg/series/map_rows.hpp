// Tables in map coordinates, placed along a centreline. See docs/maps.md.
#pragma once

#include <array>

#include "thalweg/geometry/centreline.hpp"
#include "thalweg/table/heading.hpp"

namespace thalweg {

/// A centreline, and the coordinates that its table has.
class RiverMap {
 public:
  /// Throws InputError.
  explicit RiverMap(const Table& centreline);

  /// With x in place of its coordinates. Points of the ground, or of a field of velocities or
  /// depths, are gathered into lines across. Nothing if it has an x, or no coordinates. Each point
  /// is added to `placed`, as its two coordinates and its x. Throws InputError.
  std::optional<Table> placed(const Table& table, bool is_of_sections, Vector& placed) const;
  /// In the table's own coordinates and unit.
  std::array<double, 2> coordinates_at(double x) const;
  double length() const { return line_->length(); }
  bool has_degrees() const { return has_degrees_; }

 private:
  std::vector<MapPoint> points_of(const Table& table, std::array<std::size_t, 2> columns) const;

  bool has_degrees_ = false;
  bool has_x_and_y_ = false;  // as its titles
  MapPoint origin_{0, 0};     // in its coordinates
  MapPoint metres_{1, 1};     // in one of them
  std::optional<Centreline> line_;
};

}  // namespace thalweg
