// What a result reports of the unknowns, as functions of them, with their distributions.
#pragma once

#include "thalweg/bayes/mixture.hpp"
#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// How many draws of its posterior an inversion stores.
int stored_draws(const Problem& problem);

/// First one for each unknown, with the bias of its input; then the mean n; then, with sections,
/// each cell's mean bed. What cannot be negative is taken by its logarithm.
struct Quantities {
  /// `inputs` are those at x, corrected.
  Quantities(const UnknownSpace& space, const Inputs& inputs, View x);

  /// Their posterior about these values, integrated over the prior's scales.
  Mixture posterior(const LinearData& data, const Prior& prior, const Problem& problem) const;
  /// Their changes for a change of the unknowns.
  Vector changes(View change) const;
  /// Adds standard deviations, quantiles and draws.
  void add_bands(const UnknownSpace& space, const Mixture& posterior, Result& result) const;
  /// Gives a result the bands of another, which were made about `there`, moved to these values.
  void move_bands(const UnknownSpace& space, const Quantities& there, Result& other,
                  Result& result) const;

  Vector values;
  std::vector<bool> is_logarithm;
  std::vector<bool> is_positive;  // though it is no logarithm
  std::vector<Functional> slopes;

 private:
  /// Calls visit(k, a way to its estimate in a result, its copies there, whether it is a zone's).
  template <class Visit>
  void for_each_shown(const UnknownSpace& space, Visit visit) const;
  void add(double value, bool logarithm, Functional slope);
  void add_draws(const UnknownSpace& space, const Mixture& posterior, Result& result) const;
  void add_mean_manning(const ParameterMap& columns, const Inputs& inputs);
  void add_mean_beds(const ParameterMap& columns, const Inputs& inputs);
};

}  // namespace thalweg
