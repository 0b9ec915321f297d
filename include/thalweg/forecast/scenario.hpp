// Other boundary values for a fitted river.
#pragma once

#include <map>

#include "thalweg/core/random.hpp"
#include "thalweg/infer/problem.hpp"

namespace thalweg {

class Scenario {
 public:
  /// `usual` is the deck without the scenario. Both have the same nodes. `changes` says whether the
  /// scenario gives a key anew.
  Scenario(std::string name, Problem own, const Problem& usual, const Problem& fitted,
           const std::function<bool(const std::string&)>& changes);

  /// The river under these values. What the scenario leaves alone keeps the fit's correction, also
  /// at other times. The rest errs as stated, unless `random` is null.
  Model applied_to(const Inputs& river, Random* random) const;
  /// Whether that has the river's own values of a boundary or a side inflow.
  bool keeps(Input input) const { return kept_.contains(input); }

  std::string name;
  Problem problem;

 private:
  std::set<Input> kept_;
  std::map<std::string, std::size_t> fitted_errors_;  // that hold, by name: their place in the fit
};

}  // namespace thalweg
