// Where an optimiser ended.
#pragma once

#include "thalweg/inverse/objective.hpp"

namespace thalweg {

struct Optimum {
  Stop stop;
  Point point;
  /// At that point, if the optimiser had formed it anyway.
  std::optional<Linearisation> data;
};

}  // namespace thalweg
