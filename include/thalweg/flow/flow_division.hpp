// A first guess of a river's steady flow.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// At the model's start: a backwater curve in each reach, with the discharges at which they meet.
AlignedVector backwater_estimate(const Channel& channel);

}  // namespace thalweg
