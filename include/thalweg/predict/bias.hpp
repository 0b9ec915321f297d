// A systematic error of one input, which is inferred with the unknowns.
#pragma once

#include <optional>

#include "thalweg/predict/latent.hpp"
#include "thalweg/predict/observations.hpp"
#include "thalweg/river/inputs.hpp"

namespace thalweg {

/// All that a prediction depends on.
struct Inputs {
  Model model;
  double surface_factor = 1;  // the mean velocity over the observed one
  Vector biases = {};         // in their standard deviations
  /// Once they are corrected for: what Bias::correct returns for each.
  std::vector<Vector> bias_slopes = {};
  std::array<Vector, Latent::kind_count> latents = {};  // at their knots
  /// Once those are applied: the n of the channel and of the plains without them, and the factors
  /// on each. All are by cell, or empty.
  std::array<Vector, 2> plain_manning = {};
  std::array<Vector, 2> manning_factors = {};
  std::optional<Knots> inflow_knots = {};  // once that term is applied

  /// Turns the flow's values for these rows into those that would be observed: by the surface
  /// factor, and by the ungauged inflow.
  Vector as_observed(const Observations& data, Vector values) const;
  bool has_latent_manning() const { return !plain_manning[0].empty(); }
  const Vector& manning_without_latents() const {
    return has_latent_manning() ? plain_manning[0] : model.manning;
  }
  Inputs without_latents() const {
    Inputs rigid{model, surface_factor, biases, bias_slopes};
    if (!has_latent_manning()) return rigid;
    rigid.model.manning = plain_manning[0];
    rigid.model.floodplain_manning = plain_manning[1];
    return rigid;
  }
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
    clock,
    loss,
    pass,
    tilt
  };

  Of of;
  std::string name;  // its key, less "_error"
  double sd;         // of the logarithm of a factor, or of an offset in the input's unit
  bool is_factor;
  int index = 0;                  // of the node, the lateral or the structure
  Place at = {};                  // of the gauge; its x is NaN for all of them together
  std::optional<Kind> kind = {};  // of their rows, if not all
  std::optional<Part> part = {};  // of the input's values, if not all: a reach's, or an event's
  double t = NAN;  // s: of a pass's first row. Its tilt is that of one reach, and turns about `at`

  bool is_of_gauge() const { return of == Of::datum || of == Of::clock; }
  bool is_of_pass() const { return of == Of::pass || of == Of::tilt; }
  bool is_of_geometry() const { return of == Of::width || of == Of::shape; }
  /// Whether it is a gauge's, and acts on this row.
  bool acts_on(const Observations& data, std::size_t row) const {
    return is_of_gauge() && row < data.size() - data.ungauged &&
           (data.place(row) == at || std::isnan(at.x)) && (!kind || data.kind[row] == kind) &&
           (of == Of::clock || data.kind[row] == Kind::level || data.kind[row] == Kind::depth);
  }

  /// An input, if its error is this many standard deviations; and the derivative by those.
  double corrected(double given, double deviations) const {
    return is_factor ? given * std::exp(sd * deviations) : given + sd * deviations;
  }
  double slope(double corrected) const { return is_factor ? sd * corrected : sd; }

  /// The slice of the flow's inputs that it corrects, if it is one. Plain rectangles lack those of
  /// the sections.
  std::optional<Input> input() const;
  /// Leaves the inputs alone if it is a gauge's or a pass's. Returns the derivative of that slice,
  /// or of the surface factor, by the deviations.
  Vector correct(Inputs& inputs, double deviations) const;
};

/// One for each gauge that it can act on.
std::vector<Bias> for_each_gauge(const Bias& bias, const Observations& data);
/// One for each pass that has levels; and for a tilt, in each reach.
std::vector<Bias> for_each_pass(const Bias& bias, const Observations& data);

}  // namespace thalweg
