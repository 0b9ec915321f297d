#include "thalweg/infer/inversion.hpp"

#include "thalweg/infer/diagnosis.hpp"
#include "thalweg/infer/outer_loop.hpp"
#include "thalweg/infer/paper_method.hpp"
#include "thalweg/infer/summary.hpp"

namespace thalweg {

Result invert(const Problem& problem, const Monitor& monitor) {
  const Record& saved = monitor.resume;
  if (saved.numbers.contains("steps") && !saved.numbers.contains("stepping") &&
      problem.model.scheme.stepping == Stepping::automatic) {
    Problem as_begun = problem;  // By a release that had no other steps.
    as_begun.model.scheme.stepping = Stepping::explicit_steps;
    return invert(as_begun, monitor);
  }
  const UnknownSpace space{problem};
  const Experiment experiment{problem};
  Predictor predictor = make_predictor(problem, experiment, space.columns);
  if (saved.numbers.contains("steps")) predictor.set_steps(saved_steps(saved, experiment.time));
  Progress progress{problem, predictor, monitor};

  std::optional<OuterLoop> fit;
  const bool is_descent = problem.optimizer == Optimizer::descent;
  Result result = progress.result(
      is_descent ? descend_as_published(problem, predictor, progress, monitor.resume)
                 : fit.emplace(problem, experiment, space, predictor).minimise(progress, monitor));
  // Descent's error bars are those that the other optimisers would give its point.
  if (is_descent && problem.uncertainty) fit.emplace(problem, experiment, space, predictor).adopt();

  add_estimates(problem, space, predictor.inputs, result);
  if (fit) add_assumptions(space, fit->assumed(), fit->point(), result);
  if (problem.uncertainty)
    add_uncertainty(problem.model.grid, space, fit->assumed(), fit->linearisation(), fit->point(),
                    result);
  add_misfits(problem, experiment, predictor.inputs,
              fit ? fit->point().residuals : predictor.residuals(FlowMap::Keep::nothing), result);
  add_flows(problem, experiment, predictor.inputs.model, result);
  if (problem.output.histories) add_histories(predictor, result);
  return result;
}

}  // namespace thalweg
