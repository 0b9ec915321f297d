// What a study shows: outcomes by factor, sensitivity indices, and the spread of its beds.
#pragma once

#include "thalweg/ensemble/design.hpp"
#include "thalweg/io/results.hpp"

namespace thalweg {

/// The tables factors, sensitivity and ensemble; none for a single inversion. Throws Stopped.
std::vector<ResultTable> study_findings(const ResultSet& results, std::span<const AxisShape> axes);

}  // namespace thalweg
