// Other boundary values for a fitted river.
#pragma once

#include "thalweg/core/random.hpp"
#include "thalweg/infer/problem.hpp"

namespace thalweg {

class Scenario {
 public:
  /// `usual` is the deck without the scenario. Both have the same nodes.
  Scenario(std::string name, Problem own, const Problem& usual);

  /// The river under these values. What the scenario leaves alone stays as the river has it, since
  /// the fit has corrected that. The rest errs as stated, unless `random` is null.
  Model applied_to(Model river, Random* random) const;

  std::string name;
  Problem problem;

 private:
  bool keeps(Input input) const { return kept_.contains(input); }

  std::set<Input> kept_;
};

}  // namespace thalweg
