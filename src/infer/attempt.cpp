#include "thalweg/infer/attempt.hpp"

#include "thalweg/infer/paper_method.hpp"

namespace thalweg {

Attempt::Attempt(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
                 Monitor own)
    : monitor{std::move(own)},
      predictor{make_predictor(problem, experiment, space.columns)},
      progress{problem, predictor, monitor} {
  const Record& saved = monitor.resume;
  if (saved.numbers.contains("steps")) {
    predictor.set_steps(saved_steps(saved, experiment.time));
  } else if (saved.arrays.contains("x")) {
    predictor.move_to(saved.array("x"));
    predictor.choose_steps_anew();
    predictor.move_to(space.first_guess);  // It sets the fit's scales, as it does on resuming.
  }
  const bool is_descent = problem.optimizer == Optimizer::descent;
  result = progress.result(
      is_descent ? descend_as_published(problem, predictor, progress, saved)
                 : fit.emplace(problem, experiment, space, predictor).minimise(progress, monitor));
  // Descent's error bars are those that the other optimisers would give its point.
  if (is_descent && problem.uncertainty) fit.emplace(problem, experiment, space, predictor).adopt();
}

}  // namespace thalweg
