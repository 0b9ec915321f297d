// The failure of a computation whose input is valid.
#pragma once

#include <stdexcept>

namespace thalweg {

struct SolveError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace thalweg
