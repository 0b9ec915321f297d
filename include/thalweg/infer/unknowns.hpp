// The unknowns of a problem.
#pragma once

#include "thalweg/infer/unknown_kinds.hpp"

namespace thalweg {

/// A problem's unknowns, in one vector.
struct UnknownSpace {
  /// Without latent terms, it is that of the rigid model.
  explicit UnknownSpace(const Problem& problem, std::vector<Latent> latents = {});

  /// Broad, about the first guess.
  Prior first_prior() const;
  bool needs_rescaling(View origin, View x) const;

  std::vector<Unknown> unknowns;
  ParameterMap columns;
  Vector first_guess;
  Domain domain;
};

/// Without solving for the start.
int count_unknowns(const Problem& problem);

}  // namespace thalweg
