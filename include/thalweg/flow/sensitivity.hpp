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
  bool has_section_errors() const { return has(of_width) || has(of_form); }
  void add(Input input) {
    if (!has(input)) inputs_.insert(std::ranges::lower_bound(inputs_, input), input);
  }
  const std::vector<Input>& inputs() const { return inputs_; }

 private:
  std::vector<Input> inputs_;  // ascending
};

/// The cell_inputs as far as the model has them.
inline InputChoice with_cell_inputs(const Model& model) {
  InputChoice chosen;
  for (const Input input : cell_inputs_of(model)) chosen.add(input);
  return chosen;
}

class Sensitivity {
 public:
  /// Zeros for the cell inputs, and for these others as far as the model has them: a series may be
  /// far longer than the river.
  explicit Sensitivity(const Model& model, const InputChoice& others = {})
      : chosen_{with_cell_inputs(model)} {
    for (const Input input : others.inputs()) {
      if (values_of(model, input).empty()) continue;
      chosen_.add(input);
      asked_.add(input);
    }
    for (const Input input : {of_bed, of_manning}) asked_.add(input);
    for (const Input input : chosen_.inputs())
      starts_.push_back(starts_.back() + values_of(model, input).size());
    values.resize(starts_.back());
  }

  const InputChoice& chosen() const { return chosen_; }
  /// By which a gradient is whole: the plains' n and the section_errors cost passes of their own,
  /// so only if they were named.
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
