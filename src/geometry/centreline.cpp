#include "thalweg/geometry/centreline.hpp"

namespace thalweg {

Centreline::Centreline(std::span<const MapPoint> points) : points_{points[0]}, lengths_{0} {
  for (const MapPoint point : points) {
    const double step =
        std::hypot(point.east - points_.back().east, point.north - points_.back().north);
    if (step == 0) continue;
    points_.push_back(point);
    lengths_.push_back(lengths_.back() + step);
  }
}

Centreline::Place Centreline::locate(MapPoint point) const {
  Place best{};
  double least = HUGE_VAL;
  for (std::size_t k = 0; k + 1 < points_.size();) {
    const double span = lengths_[k + 1] - lengths_[k];
    const MapPoint way{(points_[k + 1].east - points_[k].east) / span,
                       (points_[k + 1].north - points_[k].north) / span};
    const MapPoint from{point.east - points_[k].east, point.north - points_[k].north};
    const double along = from.east * way.east + from.north * way.north;
    const double across = from.east * way.north - from.north * way.east;
    const double within = std::clamp(along, 0.0, span);
    const double distance = std::hypot(along - within, across);
    if (distance < least) {
      least = distance;
      const bool is_beyond = (k == 0 && along < 0) || (k + 2 == points_.size() && along > span);
      best = is_beyond ? Place{lengths_[k] + along, across}
                       : Place{lengths_[k] + within, std::copysign(distance, across)};
    }
    // The line comes no nearer than it is long, so that much of it can be passed over.
    const double spare = lengths_[k] + std::hypot(from.east, from.north) - least;
    k = std::max<std::size_t>(k + 2, std::ranges::upper_bound(lengths_, spare) - lengths_.begin()) -
        1;
  }
  return best;
}

MapPoint Centreline::at(double along) const {
  const std::size_t next =
      std::upper_bound(lengths_.begin() + 1, lengths_.end() - 1, along) - lengths_.begin();
  const double share = (along - lengths_[next - 1]) / (lengths_[next] - lengths_[next - 1]);
  return {std::lerp(points_[next - 1].east, points_[next].east, share),
          std::lerp(points_[next - 1].north, points_[next].north, share)};
}

}  // namespace thalweg
