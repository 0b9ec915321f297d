// The last rung of a fit. The rigid model has found a minimum, and the latent terms now join it.
#pragma once

#include "thalweg/infer/runs.hpp"

namespace thalweg {

/// All that it is given must outlive it.
class WholeFit {
 public:
  WholeFit(Attempt& rigid, const Problem& problem, const Experiment& experiment, Runs& runs);
  WholeFit(const WholeFit&) = delete;

  /// The rigid one, if the problem has no latent terms or that fit is unfinished.
  Attempt& attempt() const { return own_ ? *own_ : rigid_; }
  /// The rigid fit's stop and log, carried on to the end of this one.
  Result continued(Result rigid) const;

 private:
  Attempt& rigid_;
  Problem problem_;
  std::optional<UnknownSpace> space_;
  std::unique_ptr<Attempt> own_;
};

}  // namespace thalweg
