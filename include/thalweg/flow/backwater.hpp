// A first estimate of a steady flow, by the engineer's standard-step method.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// Subcritical flow is marched upstream and supercritical flow downstream; jumps stand where their
/// forces match. The model's ends must be constant, and not open.
AlignedVector backwater_estimate(const Channel& channel);

}  // namespace thalweg
