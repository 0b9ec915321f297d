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

  bool has_own_errors() const {
    return std::ranges::any_of(problem.biases, [&](const Bias& bias) {
      return is_new(bias) && !fitted_errors_.contains(bias.name);
    });
  }

  std::string name;
  Problem problem;

 private:
  /// Whether it is the error of values that the river does not have.
  bool is_new(const Bias& bias) const {
    const std::optional<Input> input = bias.input();
    return input && !input->is_by_cell() && input->kind != Input::loss && !keeps(*input);
  }

  std::set<Input> kept_;
  std::map<std::string, std::size_t> fitted_errors_;  // that hold, by name: their place in the fit
};

}  // namespace thalweg
