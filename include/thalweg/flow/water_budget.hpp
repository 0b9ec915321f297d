// Why the water that enters a river at its start cannot balance what leaves it, whatever its
// levels. Each reason is empty if it does not hold.
#pragma once

#include "thalweg/river/model.hpp"

namespace thalweg {

/// More enters than the ends can ever let out.
std::string overfilling(const Model& model);
/// More is drawn than can ever enter.
std::string draining(const Model& model);

}  // namespace thalweg
