// A range in [sweep]: uniform(low, high), loguniform(low, high) or normal(mean, sd[, low, high]).
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "thalweg/deck/setting.hpp"

namespace thalweg {

/// Gives the value, as a deck would write it, that a share in (0, 1) of all values lies below.
using Distribution = std::function<std::string(double share)>;

/// Nothing if the setting is no range. Both it and the result throw InputError.
std::optional<Distribution> read_distribution(const Setting& swept);

}  // namespace thalweg
