// A systematic error of one input, which is inferred with the unknowns.
#pragma once

#include <optional>

#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// All that a prediction depends on.
struct Inputs {
  Model model;
  double surface_factor = 1;  // the mean velocity over the observed one
  Vector biases = {};         // in their standard deviations
};

struct Bias {
  enum class Of {
    discharge,
    level,
    slope,
    lateral,
    width,
    shape,
    manning,
    surface_factor,
    datum,
    clock
  };

  Of of;
  std::string name;  // its key, less "_error"
  double sd;         // of the logarithm of a factor, or of an offset in the input's unit
  bool is_factor;
  int index = 0;                  // of the end, or of the lateral
  double x = 0;                   // m, of the gauge; NaN for all of them together
  std::optional<Kind> kind = {};  // of their rows, if not all

  bool is_of_gauge() const { return of == Of::datum || of == Of::clock; }
  bool is_of_geometry() const { return of == Of::width || of == Of::shape; }
  /// Whether it is a gauge's, and acts on this row.
  bool acts_on(const Observations& data, std::size_t row) const {
    return is_of_gauge() && (data.x[row] == x || std::isnan(x)) &&
           (!kind || data.kind[row] == kind) &&
           (of == Of::clock || data.kind[row] == Kind::level || data.kind[row] == Kind::depth);
  }

  /// An input, if its error is this many standard deviations; and the derivative by those.
  double corrected(double given, double deviations) const {
    return is_factor ? given * std::exp(sd * deviations) : given + sd * deviations;
  }
  double slope(double corrected) const { return is_factor ? sd * corrected : sd; }

  /// Leaves the inputs alone if it is a gauge's.
  void correct(Inputs& inputs, double deviations) const;
};

/// One for each gauge that it can act on.
std::vector<Bias> for_each_gauge(const Bias& bias, const Observations& data);

}  // namespace thalweg
