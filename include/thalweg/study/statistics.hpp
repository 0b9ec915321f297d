// What a study shows: outcomes by factor, sensitivity indices, and the spread of its beds.
#pragma once

#include "thalweg/results/results.hpp"
#include "thalweg/study/design.hpp"

namespace thalweg {

/// The tables factors, sensitivity and ensemble; none for a single inversion.
std::vector<ResultTable> study_statistics(const ResultSet& results,
                                          std::span<const AxisShape> axes);

}  // namespace thalweg
