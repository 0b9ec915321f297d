// A field over the river's surface, such as velocities from video, as one value per section.
#pragma once

#include "thalweg/geometry/survey.hpp"
#include "thalweg/series/gauges.hpp"

namespace thalweg {

/// The column of places across the river, if the table has one.
std::optional<std::size_t> find_across(const TableSource& source);

/// From a value for each row, with NaN for a gap, to one for each place and time. Velocities are
/// weighted by the depth where the table or the survey gives it, and otherwise there is a warning.
/// Over sections, a depth is that of the lowest point.
std::vector<ObservedValue> average_across(const TableSource& source, std::size_t across,
                                          std::span<const ObservedValue> rows, FieldGround ground);

}  // namespace thalweg
