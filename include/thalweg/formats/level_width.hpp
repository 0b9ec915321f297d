// A section from the widths that were seen at several levels, as from a satellite.
#pragma once

#include "thalweg/geometry/survey.hpp"

namespace thalweg {

struct LevelWidth {
  double level;  // m
  double width;  // m
};

/// Removes the few lowest levels that lie further below the rest than those span, and returns how
/// many. The lowest level is the waterline, so a false one would deepen the whole section.
std::size_t remove_false_levels(std::vector<LevelWidth>& seen);

/// From noisy pairs in any order, one or more: a few by ascending level, with widths that never
/// fall.
std::vector<LevelWidth> fit_widths(std::vector<LevelWidth> seen);

/// About station 0, flat at the lowest level, which is its waterline. It has plains if it widens
/// abruptly.
SurveyedSection symmetric_section(double x, const std::vector<LevelWidth>& widths);

}  // namespace thalweg
