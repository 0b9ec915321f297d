// A change of a model's inputs, or a gradient by them: one vector, with a slice for each.
#pragma once

#include "thalweg/river/inputs.hpp"

namespace thalweg {

/// A set of inputs.
class InputChoice {
 public:
  /// Its place in the set; -1 if it has none.
  int find(Input input) const {
    const auto at = std::ranges::lower_bound(inputs_, input);
    return at != inputs_.end() && *at == input ? static_cast<int>(at - inputs_.begin()) : -1;
  }
  bool has(Input input) const { return find(input) >= 0; }
  bool has_any(Input::Kind kind) const {
    return std::ranges::count(inputs_, kind, &Input::kind) > 0;
  }
  void add(Input input) {
    if (!has(input)) inputs_.insert(std::ranges::lower_bound(inputs_, input), input);
  }
  const std::vector<Input>& inputs() const { return inputs_; }

 private:
  std::vector<Input> inputs_;  // ascending
};

/// The bed, and the n of the channel and of the plains as far as the model has them; with others.
inline InputChoice with_cell_inputs(const Model& model, InputChoice others = {}) {
  for (const Input input : cell_inputs_of(model)) others.add(input);
  return others;
}

class Sensitivity {
 public:
  /// Zeros for the cell inputs, and for these others: a series may be far longer than the river.
  explicit Sensitivity(const Model& model, const InputChoice& others = {})
      : chosen_{with_cell_inputs(model, others)}, asked_{others} {
    for (const Input input : {of_bed, of_manning}) asked_.add(input);
    for (const Input input : chosen_.inputs())
      starts_.push_back(starts_.back() + values_of(model, input).size());
    values.resize(starts_.back());
  }

  const InputChoice& chosen() const { return chosen_; }
  /// By which a gradient is whole: the plains' n costs a pass of its own, so only if it was named.
  const InputChoice& asked() const { return asked_; }
  /// Empty for an input that it does not have.
  std::span<double> operator[](Input input) { return slice(std::span{values}, input); }
  View operator[](Input input) const { return slice(View{values}, input); }

  Vector values;

 private:
  template <class Span>
  Span slice(Span all, Input input) const {
    const int k = chosen_.find(input);
    return k < 0 ? Span{} : all.subspan(starts_[k], starts_[k + 1] - starts_[k]);
  }

  InputChoice chosen_;
  InputChoice asked_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace thalweg
