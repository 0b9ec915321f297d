// Numbers that stand for gaps, such as -9999.
#pragma once

#include <optional>

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// Turns it into NaN, also where it was stored in single precision.
void remove_fill_value(std::span<double> values, double fill);

/// Whether it is too large to be anything else, as -999999999999 and 9.97e36 are.
bool is_huge_fill(double value);

/// The first value that looks like one. An axis counts through round numbers, so few of its do.
std::optional<std::size_t> find_fill_value(View values, bool is_axis);

}  // namespace thalweg
