#include "thalweg/invert/inversion.hpp"

#include <fmt/format.h>

#include "thalweg/diagnose/diagnosis.hpp"
#include "thalweg/diagnose/verdict.hpp"
#include "thalweg/infer/latent_terms.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/infer/uncertainty.hpp"
#include "thalweg/invert/readings.hpp"
#include "thalweg/invert/summary.hpp"

namespace thalweg {
namespace {

/// With counts of its own. Its flow is solved no more finely than a fit to noisy data can tell.
Problem as_fitted(Problem problem) {
  constexpr double enough = 1e-7;  // of the flow: a micrometre of level, in a deep river
  if (problem.optimizer == Optimizer::gauss_newton && !problem.tolerance &&
      !problem.is_exact_twin())
    problem.model.scheme.precision = enough;
  problem.model.work = std::make_shared<Work>();
  return problem;
}

/// With the saved progress in today's form, or without it if it is of no use.
Monitor ready_to_resume(Monitor monitor, const Problem& problem, const UnknownSpace& space) {
  if (const Vector& saved = monitor.resume.array("centres");
      !saved.empty() && !has_centres(problem.model.mesh, saved)) {
    monitor.on_notice(
        "this processor or release chooses other cells than the one that saved it; it starts "
        "again");
    monitor.resume = {};
  }
  if (problem.unknowns.inflow_follows_levels && monitor.resume.arrays.contains("x") &&
      !monitor.resume.numbers.contains("inflow_follows_levels")) {
    monitor.on_notice(
        "this release has a better first guess of the inflow; it starts again from that");
    monitor.resume = {};
  }
  monitor.resume = migrated(std::move(monitor.resume), space);
  return monitor;
}

/// It tells of a slow flow that needs explicit steps, since the first iteration may then take
/// hours.
Experiment announced_experiment(const Problem& problem, const Monitor& monitor) {
  constexpr double many_cell_steps = 1e8;  // some seconds a solve, and minutes a Jacobian
  Experiment experiment{problem};
  const Model& model = problem.model;
  if (experiment.time.is_explicit() && model.time.steps == 0 &&
      model.scheme.stepping != Stepping::explicit_steps && !has_waves(model) &&
      1.0 * experiment.time.steps * model.mesh.cells > many_cell_steps)
    monitor.on_notice(fmt::format(
        "implicit steps do not hold through this flow's drops, bores or dry ground, so each solve "
        "takes {} explicit ones, and the fit will be slow; if the flow changes little while it "
        "passes through the river, give scheme.stepping = steady",
        experiment.time.steps));
  return experiment;
}

}  // namespace

Inversion::Inversion(Problem given, Monitor own)
    : problem{as_fitted(std::move(given))},
      space{problem},
      monitor{ready_to_resume(std::move(own), problem, space)},
      experiment{announced_experiment(problem, monitor)},
      runs{monitor},
      search{problem, experiment, space, runs},
      best{*search.best, problem, experiment, runs} {
  std::optional<WholeFit> rival;
  if (search.rival) rival.emplace(*search.rival, problem, experiment, runs);
  result = best.continued(search.result());
  std::optional<OuterLoop>& fit = best.attempt().fit;
  Predictor& predictor = best.attempt().predictor;

  std::optional<Uncertainty> uncertainty;
  const bool may_move =
      problem.optimizer != Optimizer::descent && result.status != Status::max_iterations;
  // The middle of a ridge is only found along with its distribution.
  const bool walks_ridge = may_move && fit->assumed().ridge() != Ridge::none;
  if (problem.uncertainty || walks_ridge) uncertainty.emplace(*fit, may_move, runs);
  if (uncertainty && search.rival)
    uncertainty->mix_with(Uncertainty{*rival->attempt().fit, true, runs}, search.rival_share);
  if (search.rival)
    warn_of_rival(predictor.inputs.model, rival->attempt().predictor.inputs.model, result);
  const Attempt& shown = problem.unknowns.calibrates() ? *search.best : best.attempt();
  const Inputs& fitted = shown.predictor.inputs;
  Inputs asked = fitted.without_latents();
  add_estimates(problem, space, asked, result);
  result.manning_factor = fitted.manning_factors[Latent::manning];
  if (fit) add_assumptions(fit->space(), fit->assumed(), fit->point(), result);
  constexpr int flow_draws = 128;  // They give the width of a band to 6%.
  std::vector<Vector> deviations;
  if (problem.uncertainty) {
    if (stored_draws(problem) > 0 && fit->assumed().has_prior())
      deviations = uncertainty->deviations(flow_draws);
    uncertainty->add_to(result);
    judge_posterior(*fit, uncertainty->data(), uncertainty->prior(), uncertainty->posterior(),
                    result);
  }
  if (problem.twin && problem.unknowns.bed())
    result.bed_in_band = share_in_band(problem.model.mesh, result.bed, problem.twin->bed);
  const Vector residuals =
      fit ? shown.fit->point().residuals : predictor.residuals(FlowMap::Keep::nothing);
  Vector held_out;
  if (experiment.held_out.size() > 0)
    held_out = fit ? Readings{*shown.fit, experiment, false}.held_out_residuals()
                   : residuals_of(fitted, experiment.held_out);
  add_misfits(problem, experiment, fitted.model, residuals, held_out, result);
  add_flows(problem, experiment, fitted.model, result);
  if (!deviations.empty()) Readings{*fit, experiment, true}.add_bands(deviations, result);
  if (fit && problem.optimizer != Optimizer::descent) {
    if (!problem.output.is_of_study) result.state = fit->state();
    const Verdict verdict = judge(*search.best->fit, *fit, experiment, runs, result);
    result.doubt = verdict.doubt;
    if (verdict.is_cause) result.warnings.clear();
    if (!result.doubt.empty()) result.warnings.insert(0, result.doubt + "\n");
  }
  if (!problem.omission.empty()) result.warn(problem.omission);
  if (result.doubt.empty()) result.doubt = problem.omission;
  const Work& work = *problem.model.work;
  result.forward_solves = static_cast<double>(work.forward_solves);
  result.adjoint_solves = static_cast<double>(work.adjoint_solves);
  result.tangent_solves = static_cast<double>(work.tangent_solves);
  if (problem.output.histories) add_histories(predictor, result);
}

}  // namespace thalweg
