// A section between two that were surveyed.
#pragma once

#include "thalweg/geometry/survey.hpp"

namespace thalweg {

/// Whether it is ground alone, which is all that can be interpolated.
bool is_plain_ground(const SurveyedSection& section);

/// A share of the way from one to the other. Their ends, banks and lowest points are joined, and so
/// are the points at like shares of the ground between those. Its n is the nearer one's.
SurveyedSection section_between(const SurveyedSection& upper, const SurveyedSection& lower,
                                double share);

}  // namespace thalweg
