// Quality flags beside a column of values.
#pragma once

#include "thalweg/series/source.hpp"

namespace thalweg {

/// Turns values that are flagged as bad, or as mere bounds, into NaN. Warns with their count, and
/// of flags that it does not know.
void remove_flagged(const TableSource& source, std::size_t column, Vector& values);

}  // namespace thalweg
