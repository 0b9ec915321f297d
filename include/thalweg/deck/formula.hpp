// A formula in one variable.
#pragma once

#include <memory>

#include "thalweg/deck/deck.hpp"
#include "thalweg/flow/curve.hpp"

namespace mu {
class Parser;
}

namespace thalweg {

/// The setting's text, with the names of [define] replaced by their formulas.
std::string expand_definitions(const Deck& deck, const Setting& setting);

class Formula {
 public:
  /// `text` is the setting's, expanded. Throws InputError.
  Formula(Setting setting, const std::string& text, std::string variable);
  Formula(const Formula&) = delete;
  ~Formula();

  /// Throws InputError where the value is not finite.
  double operator()(double at);

  /// A curve within a millionth of the formula's range of it, so that no step evaluates a formula.
  Curve tabulate(double first, double last);

 private:
  Setting setting_;
  std::string variable_;
  double argument_ = 0;
  std::unique_ptr<mu::Parser> parser_;
};

}  // namespace thalweg
