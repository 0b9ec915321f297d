// What to say of the columns that a table of observations leaves unused.
#pragma once

#include "thalweg/predict/observations.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

/// Once the values have been read. Refuses a table whose times or observations went unrecognised,
/// and warns of other columns of numbers. `used` is empty if every kind is.
void question_unused_columns(const TableSource& source, std::span<const Kind> used);

}  // namespace thalweg
