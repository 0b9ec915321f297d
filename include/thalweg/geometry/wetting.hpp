// From the points of one section to its knots.
#pragma once

#include "thalweg/geometry/shape.hpp"

namespace thalweg {

/// Rigid. It keeps the knots that matter most, so its size does not grow with the points.
SectionShape measure_shape(const SurveyedSection& section);

}  // namespace thalweg
