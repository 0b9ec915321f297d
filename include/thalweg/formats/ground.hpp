// Changes to a section's line of points that readers and writers share.
#pragma once

#include "thalweg/geometry/survey.hpp"

namespace thalweg {

/// On the line between two points with different stations.
GroundPoint point_between(const GroundPoint& left, const GroundPoint& right, double station);

/// The last point at the station of this one: the other end of a wall.
std::size_t last_at_station(const SurveyedSection& section, std::size_t point);

/// Makes sure of a point at this station [m], or at the nearer end if it lies outside, and returns
/// the first there. The ground and the banks stay where they are.
std::size_t add_point(SurveyedSection& section, double station);

}  // namespace thalweg
