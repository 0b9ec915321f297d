// Changes to a section's line of points that readers and writers share.
#pragma once

#include "thalweg/geometry/survey.hpp"

namespace thalweg {

/// Makes sure of a point at this station [m], or at the nearer end if it lies outside, and returns
/// the first there. The ground and the banks stay where they are.
std::size_t add_point(SurveyedSection& section, double station);

}  // namespace thalweg
