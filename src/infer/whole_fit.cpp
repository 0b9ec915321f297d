#include "thalweg/infer/whole_fit.hpp"

#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {
namespace {

/// Whether a full step would move no unknown of the deck's by a standard deviation. Precise data
/// make a bent valley, along which a fit can crawl for long after that.
bool is_near_minimum(OuterLoop& fit) {
  const Prior& prior = fit.assumed().prior();
  const LinearData data{fit.linearisation(), fit.point().x, prior};
  const Posterior posterior{data, prior};
  const Vector step = plus(plus(posterior.mean(), 1, prior.centre()), -1, fit.point().x);
  return std::ranges::equal(fit.space().columns.without_latents(times(step, step)),
                            fit.space().columns.without_latents(posterior.variances()),
                            std::less_equal{});
}

}  // namespace

WholeFit::WholeFit(Attempt& rigid, const Problem& problem, const Experiment& experiment, Runs& runs)
    : rigid_{rigid}, problem_{problem} {
  if (!rigid.fit || rigid.result.status == Status::max_iterations) return;
  std::vector<Latent> terms = latent_terms(problem, rigid.predictor.inputs, rigid.predictor.data(),
                                           rigid.fit->point().residuals, experiment.fitted->size());
  if (terms.empty()) return;
  // So the posterior does not depend on the optimiser that found the minimum.
  problem_.use_gauss_newton();
  problem_.max_iterations = judged::whole_iterations;
  space_.emplace(problem_, std::move(terms));
  runs.monitor.on_stage("fitting the model's errors too");
  own_ = runs.next(problem_, experiment, *space_, rigid.fit->start_in(*space_));
  Result& result = own_->result;
  if (result.status == Status::converged) return;
  if (is_near_minimum(*own_->fit)) {
    result.status = Status::converged;
    result.message = "what is left to fit lies within the bands";
  } else if (result.status == Status::max_iterations) {
    result.status = Status::stalled;
    result.message = "the fit of the model's errors does not settle";
  }
}

Result WholeFit::continued(Result rigid) const {
  if (!own_) return rigid;
  const Result& own = own_->result;
  // Its first iterate is the rigid fit's last.
  for (const auto log : {&IterationLog::misfit, &IterationLog::manning, &IterationLog::bed_error,
                         &IterationLog::beds}) {
    const Vector& more = own.log.*log;
    (rigid.log.*log)
        .insert((rigid.log.*log).end(),
                more.begin() + std::ssize(more) / std::ssize(own.log.misfit), more.end());
  }
  rigid.iterations += own.iterations;
  rigid.status = own.status;
  rigid.message = own.message;
  return rigid;
}

}  // namespace thalweg
