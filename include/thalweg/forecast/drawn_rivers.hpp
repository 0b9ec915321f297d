// The stored draws of a fit, as inputs of a flow.
#pragma once

#include "thalweg/infer/unknowns.hpp"

namespace thalweg {

/// The problem must outlive it.
class DrawnRivers {
 public:
  /// Throws SolveError if the draws are not of this problem's unknowns.
  DrawnRivers(const Problem& problem, const Result& fit);

  std::size_t size() const { return draws_.size(); }
  /// With their errors corrected and their latent terms applied, but for the patterns.
  /// It lies a share of the way from the mean to the draw.
  Inputs at(std::size_t draw, double share = 1) const {
    return inputs_of(plus(mean_, share, plus(draws_[draw], -1, mean_)));
  }
  Inputs mean() const { return inputs_of(mean_); }
  /// Null if the fit had no such term.
  const Latent* find(Latent::Of of) const { return space_.columns.find_latent(of); }

 private:
  Vector unknowns_of(View stored) const;
  Inputs inputs_of(View x) const;

  const Problem& problem_;
  UnknownSpace space_;
  std::vector<Vector> draws_;
  Vector mean_;
};

}  // namespace thalweg
