#include "thalweg/infer/inversion.hpp"

#include "thalweg/infer/diagnosis.hpp"
#include "thalweg/infer/outer_loop.hpp"
#include "thalweg/infer/paper_method.hpp"
#include "thalweg/infer/summary.hpp"

namespace thalweg {

Result invert(const Problem& problem, const Monitor& monitor) {
  const UnknownSpace space{problem};
  const Experiment experiment{problem};
  int steps = experiment.steps;
  monitor.resume.get("steps", steps);
  Predictor predictor = make_predictor(problem, experiment, space.columns, steps);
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
