// The memory that a problem needs.
#pragma once

#include "thalweg/infer/problem.hpp"

namespace thalweg {

/// In bytes, beyond what the problem itself takes. It errs upwards: what only the run can tell,
/// such as its steps and its further starts, is taken at its worst.
double memory_needed(const Problem& problem);

}  // namespace thalweg
