#include "thalweg/invert/replicates.hpp"

#include <fmt/format.h>

#include "thalweg/diagnose/diagnosis.hpp"
#include "thalweg/invert/summary.hpp"

namespace thalweg {
namespace {

/// The misfits of two draws of noise differ by about the root of the rows' count. A replicate's may
/// exceed the pilot's by so many times that, which chance does once in 30,000.
constexpr double most_excess_misfit = 4;

}  // namespace

Replicates::Replicates(Problem twin) : twin_{std::move(twin)}, pilot_{of_pilot(), {}} {
  if (obstacle() != nullptr) return;
  const Prior& prior = fit().assumed().prior();
  posterior_.emplace(data_.emplace(fit().linearisation(), fit().point().x, prior), prior);
  of_pilot_.emplace(fit().space(), fit().predictor().inputs, fit().point().x);
  Inputs guess{pilot_.problem.model, twin_.surface_factor};
  guess.model.time = fit().predictor().inputs.model.time;
  predictor_.emplace(std::move(guess), *pilot_.experiment.fitted, fit().space().columns,
                     Predictor::Options{twin_.memory});
}

Problem Replicates::of_pilot() {
  Problem own = twin_;
  own.twin->seed = *own.twin->pilot_seed;
  own.output = {.details = false, .is_of_study = true};
  own.model.heartbeat = [this] {
    if (twin_.model.heartbeat) twin_.model.heartbeat();
  };
  return own;
}

const char* Replicates::obstacle() const {
  const Result& result = pilot_.result;
  if (twin_.optimizer == Optimizer::descent || twin_.twin->noise == 0)
    return "it needs noise, and another optimiser than descent";
  if (!twin_.holdout.empty() || twin_.output.histories || twin_.unknowns.zones() ||
      twin_.unknowns.manning_stage())
    return "it does not serve held-out gauges, histories, zones or manning_stage";
  if (result.status != Status::converged || !result.doubt.empty())
    return "the pilot is in doubt, or has not converged";
  if (pilot_.search.rival || fit().assumed().ridge() != Ridge::none)
    return "the pilot's data is weak, or has two minima";
  return nullptr;
}

Result Replicates::with_seed(std::uint64_t seed, std::function<void()> heartbeat,
                             const Monitor& monitor) {
  twin_.twin->seed = seed;
  twin_.model.heartbeat = std::move(heartbeat);
  const char* reason = obstacle();
  try {
    if (std::optional<Result> own = reason == nullptr ? replicate() : std::nullopt)
      return std::move(*own);
  } catch (const SolveError&) {  // The step has no flow.
  }
  Result result = invert(twin_, monitor);
  result.warn(fmt::format("twin.pilot_seed is not used, and the fit is a whole one: {}",
                          reason != nullptr ? reason : "a linear step does not fit this noise"));
  return result;
}

std::optional<Result> Replicates::replicate() {
  Experiment experiment = pilot_.experiment;
  experiment.add_noise(*twin_.twin, twin_.twin->seed);
  const Vector news = plus(experiment.fitted->value, -1, pilot_.experiment.fitted->value);
  const Vector x = fit().space().domain.bounds.clamp(
      plus(fit().point().x, 1, posterior_->covariance_times(fit().pull_of(news))));
  predictor_->move_to(x);
  const Point point{x, plus(predictor_->residuals(FlowMap::Keep::nothing), -1, news), NAN};
  const Misfit& misfit = fit().assumed().misfit();
  if (!(misfit.value(point.residuals) - misfit.value(fit().point().residuals) <
        most_excess_misfit * sqrt(static_cast<double>(news.size()))))
    return std::nullopt;

  Result result{
      .status = Status::converged,
      .message = fmt::format("a linear step from the fit of seed {}", *twin_.twin->pilot_seed),
      .iterations = 0,
      .forward_solves = 1,
      .adjoint_solves = 0,
      .tangent_solves = 0,
      .starts = 1};
  const Inputs& fitted = predictor_->inputs;
  Inputs asked = fitted.without_latents();
  add_estimates(twin_, pilot_.space, asked, result);
  result.manning_factor = fitted.manning_factors[Latent::manning];
  add_assumptions(fit().space(), fit().assumed(), point, result);
  if (twin_.uncertainty) copy_posterior({fit().space(), fitted, x}, result);
  add_misfits(twin_, experiment, fitted.model, point.residuals, {}, result);
  if (twin_.output.details) add_flows(twin_, experiment, fitted.model, result);
  result.warnings = pilot_.result.warnings;
  result.log = {{result.misfit.all}, {result.manning}, {result.bed_error_max}};
  if (twin_.output.details && twin_.unknowns.bed()) result.log.beds = result.bed.value;
  return result;
}

void Replicates::copy_posterior(const Quantities& here, Result& result) {
  Result& pilot = pilot_.result;
  here.move_bands(fit().space(), *of_pilot_, pilot, result);
  for (const auto number : {&Result::is_weak, &Result::degrees_of_freedom, &Result::bed_sd_mean,
                            &Result::manning_sd, &Result::floodplain_manning_sd})
    result.*number = pilot.*number;
  for (const auto values :
       {&Result::budget, &Result::exact_effects, &Result::bed_manning_correlation})
    result.*values = pilot.*values;
  for (const auto names : {&Result::budget_names, &Result::exact_names})
    result.*names = pilot.*names;
  if (twin_.unknowns.bed())
    result.bed_in_band = share_in_band(twin_.model.mesh, result.bed, twin_.twin->bed);
}

}  // namespace thalweg
