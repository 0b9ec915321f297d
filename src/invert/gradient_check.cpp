#include "thalweg/invert/gradient_check.hpp"

#include "thalweg/core/random.hpp"
#include "thalweg/infer/objective.hpp"

namespace thalweg {

TaylorTest test_gradient(Problem problem) {
  problem.gradient = Gradient::discrete;
  const UnknownSpace space{problem};
  const Experiment experiment{problem};
  Predictor predictor = make_predictor(problem, experiment, space.columns);
  const Hyperparameters assumed = first_hyperparameters(problem, experiment, space, problem.model);
  FitObjective objective{problem, experiment, space, predictor, assumed};
  const int size = space.columns.count();
  Random random{1};
  Vector direction(size);
  for (int wave = 1; wave <= 4; ++wave) {
    const double phase = random.uniform(0, 6.3);
    for (int i = 0; i < size; ++i)
      direction[i] += space.domain.scales[i] * std::cos(phase + 4.0 * wave * i / size) / wave;
  }
  const Point point = objective.evaluate(space.first_guess, Objective::Need::products);
  return taylor_test(
      [&](double step) {
        return objective.evaluate(plus(point.x, step, direction), Objective::Need::value).value;
      },
      dot(objective.gradient(point), direction));
}

}  // namespace thalweg
