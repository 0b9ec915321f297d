#include "thalweg/inverse/twin.hpp"

#include "thalweg/core/random.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/inverse/sampler.hpp"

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

}  // namespace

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

}  // namespace thalweg
