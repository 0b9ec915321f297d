#include "thalweg/infer/inversion.hpp"

#include "thalweg/infer/diagnosis.hpp"
#include "thalweg/infer/search.hpp"
#include "thalweg/infer/summary.hpp"
#include "thalweg/infer/uncertainty.hpp"
#include "thalweg/infer/verdict.hpp"

namespace thalweg {

Result invert(const Problem& problem, const Monitor& monitor) {
  const Record& saved = monitor.resume;
  if (saved.numbers.contains("steps") && !saved.numbers.contains("stepping") &&
      problem.model.scheme.stepping == Stepping::automatic) {
    Problem as_begun = problem;  // By a release that had no other steps, and no biases.
    as_begun.model.scheme.stepping = Stepping::explicit_steps;
    as_begun.biases.clear();
    return invert(as_begun, monitor);
  }
  const UnknownSpace space{problem};
  const Experiment experiment{problem};
  Search search{problem, experiment, space, monitor};
  Result result = search.result();
  std::optional<OuterLoop>& fit = search.best->fit;
  Predictor& predictor = search.best->predictor;

  std::optional<Uncertainty> uncertainty;
  const bool may_move =
      problem.optimizer != Optimizer::descent && result.status != Status::max_iterations;
  // The middle of a ridge is only found along with its distribution.
  if (problem.uncertainty || (may_move && fit->assumed().ridge() != Ridge::none))
    uncertainty.emplace(*fit, may_move);
  if (uncertainty && search.rival)
    uncertainty->mix_with(Uncertainty{*search.rival->fit, true}, search.rival_share);
  if (search.rival)
    warn_of_rival(predictor.inputs.model, search.rival->predictor.inputs.model, result);
  add_estimates(problem, space, predictor.inputs, result);
  if (fit) add_assumptions(space, fit->assumed(), fit->point(), result);
  if (problem.uncertainty) uncertainty->add_to(result);
  add_misfits(problem, experiment, predictor.inputs,
              fit ? fit->point().residuals : predictor.residuals(FlowMap::Keep::nothing), result);
  add_flows(problem, experiment, predictor.inputs.model, result);
  if (fit && problem.optimizer != Optimizer::descent) {
    if (!problem.output.is_of_study) result.state = fit->state();
    const Verdict verdict = judge(*fit, experiment, result);
    result.doubt = verdict.doubt;
    if (verdict.is_cause) result.warnings.clear();
    if (!result.doubt.empty()) result.warnings.insert(0, result.doubt + "\n");
  }
  if (problem.output.histories) add_histories(predictor, result);
  return result;
}

}  // namespace thalweg
