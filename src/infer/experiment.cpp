#include "thalweg/infer/experiment.hpp"

#include "thalweg/core/random.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {

namespace {

Observations observe_truth(const Twin& twin, Model& model, std::optional<double> cfl) {
  Model truth = twin.truth;
  truth.heartbeat = model.heartbeat;
  const int refine = truth.grid.cells / model.grid.cells;
  if (cfl)
    model.time.steps =
        std::max(model.time.steps, (steps_for_run(truth, *cfl) + refine - 1) / refine);
  if (model.time.steps > max_steps / refine)
    throw SolveError("the twin's truth needs too many steps; lower twin.refine");
  truth.time.steps = model.time.steps * refine;

  Vector times = model.time.is_instant() ? Vector{model.time.start} : twin.times;
  for (int step = 1; twin.times.empty() && step <= model.time.steps; ++step)
    times.push_back(model.time.time(step));
  Observations data = Observations::on_grid(
      times, twin.kinds, twin.gauges.empty() ? model.grid.centres() : twin.gauges);
  data.value = with_surface_factor(data, sample_flow(truth, data), twin.surface_factor);
  for (std::size_t i = 0; i < data.size(); ++i) data.error[i] = twin.errors[index_of(data.kind[i])];

  return data;
}

/// With noise. If the step is not fixed, it may raise the model's step count, so that truth and
/// inversion can share their steps.
Observations observe_twin(const Twin& twin, Model& model, std::optional<double> cfl) {
  ObservedTruth own;
  ObservedTruth& last = twin.last_observed ? *twin.last_observed : own;
  if (const int asked = model.time.steps; asked != last.steps_asked) {
    Observations clean = observe_truth(twin, model, cfl);
    last = {asked, model.time.steps, std::move(clean)};
  }
  model.time.steps = last.steps;
  Observations data = last.data;
  if (twin.noise > 0) {
    const std::array<double, 4> sizes = signal_sizes(data, twin.truth);
    Random random{twin.seed};
    for (std::size_t i = 0; i < data.size(); ++i) {
      data.value[i] += twin.noise * sizes[index_of(data.kind[i])] * random.normal();
    }
  }
  return data;
}

bool starts_with_supercritical_inflow(const Model& model) {
  const StateLayout layout{model.grid.cells};
  const AlignedVector state = Start{model}.state();
  const auto enters_fast = [&](int cell, double inward) {
    const double area = layout.area(state.data())[cell];
    return inward * layout.discharge(state.data())[cell] >
           area * celerity(model.rectangle(cell).depth(area));
  };
  return enters_fast(0, 1) || enters_fast(layout.cells - 1, -1);
}

}  // namespace

Experiment::Experiment(const Problem& problem) : fitted{problem.observations} {
  Model model = problem.model;
  std::optional<double> cfl;
  if (model.time.steps == 0) {
    cfl = problem.cfl;
    model.time.steps = steps_for_run(model, *cfl);
  }
  if (problem.twin)
    fitted = std::make_shared<Observations>(observe_twin(*problem.twin, model, cfl));
  steps = model.time.steps;
  if (problem.holdout.empty()) return;
  Vector places;
  for (const double wanted : problem.holdout) places.push_back(nearest_gauge(*fitted, wanted));
  std::array<std::vector<std::size_t>, 2> rows;
  for (std::size_t row = 0; row < fitted->size(); ++row)
    rows[std::ranges::count(places, fitted->x[row]) > 0 ? 1 : 0].push_back(row);
  if (rows[0].empty()) throw SolveError("observations.holdout leaves no data to fit");
  held_out = fitted->pick(rows[1]);
  fitted = std::make_shared<Observations>(fitted->pick(rows[0]));
}

Predictor make_predictor(const Problem& problem, const Experiment& experiment, Columns columns,
                         int steps) {
  Inputs inputs{problem.model, problem.surface_factor};
  inputs.model.time.steps = steps;
  Predictor::Options options{problem.memory};
  // An exact twin has to keep the steps that made its data.
  if (problem.model.time.steps == 0 && !problem.is_exact_twin()) options.cfl = problem.cfl;
  if (problem.gradient == Gradient::continuous) {
    const bool copies =
        problem.optimizer == Optimizer::descent && starts_with_supercritical_inflow(problem.model);
    options.continuous = {problem.paper.adjoint_ends.value_or(copies ? AdjointEnds::copy
                                                                     : AdjointEnds::characteristic),
                          problem.paper.initial_term};
  }
  return {std::move(inputs), *experiment.fitted, std::move(columns), options};
}

}  // namespace thalweg
