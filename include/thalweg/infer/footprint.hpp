// The memory that a problem needs.
#pragma once

#include "thalweg/infer/problem.hpp"

namespace thalweg {

/// An estimate of one rank's peak [bytes], made without solving.
double memory_needed(const Problem& problem);

}  // namespace thalweg
