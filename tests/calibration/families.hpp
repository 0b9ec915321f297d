// Seeded reaches with a known truth, on which the error bars are judged.
#pragma once

#include "thalweg/infer/problem.hpp"

namespace thalweg {

struct Trial {
  Problem problem;  // with plain observations, and a careless first guess
  Vector bed;       // m: the truth at the cell centres
  double manning;
  double floodplain_manning;
  Curve inflow;
  double surface_factor;
  Vector biases;  // the true factors and offsets
};

std::vector<std::string> family_names();
/// Whether its truth is not of the deck's model.
bool breaks_the_model(const std::string& family);
Trial make_trial(const std::string& family, int seed);

}  // namespace thalweg
