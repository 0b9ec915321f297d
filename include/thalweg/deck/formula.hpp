// A formula in one variable or several.
#pragma once

#include <memory>

#include "thalweg/core/vectors.hpp"
#include "thalweg/deck/deck.hpp"
#include "thalweg/river/curve.hpp"

namespace mu {
class Parser;
}

namespace thalweg {

/// The setting's text, with the names of [define] replaced by their formulas.
std::string expand_definitions(const Deck& deck, const Setting& setting);

/// The words of a formula that may be names.
std::vector<std::string> names_in(std::string_view text);

class Formula {
 public:
  /// `text` is the setting's, expanded. Throws InputError.
  Formula(Setting setting, const std::string& text, const std::string& variable);
  /// `fix` is the advice for a text that is no formula in these variables.
  Formula(Setting setting, const std::string& text, std::vector<std::string> variables,
          const std::string& fix);
  Formula(const Formula&) = delete;
  ~Formula();

  /// Throws InputError where the value is not finite.
  double operator()(double at);
  /// With a value for each variable. It may be NaN or infinite.
  double unchecked(View at);

  /// A curve within a millionth of the formula's range of it, so that no step evaluates a formula.
  Curve tabulate(double first, double last);

 private:
  Setting setting_;
  std::vector<std::string> variables_;
  Vector arguments_;
  std::unique_ptr<mu::Parser> parser_;
};

}  // namespace thalweg
