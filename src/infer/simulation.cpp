#include "thalweg/infer/simulation.hpp"

#include "thalweg/flow/march.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {

void add_channel(const Model& model, Result& result) {
  result.x = model.grid.centres();
  result.width = model.width;
  result.bed.value = model.bed;
  result.manning_profile.value = model.manning;
  result.steps = model.time.steps;
}

FlowFields flow_fields(const Model& model, const OutputRequest& output) {
  FlowFields fields;
  const std::array all{Kind::velocity, Kind::level, Kind::depth, Kind::discharge};
  const Observations places = Observations::on_grid(output.times, all, output.gauges);
  const Vector values = sample_flow(model, places);
  for (std::size_t i = 0; i < values.size(); ++i) {
    // Beyond the outer cell centres, a shore extrapolates to a negative depth.
    const double value = places.kind[i] == Kind::depth ? max(values[i], 0.0) : values[i];
    fields[index_of(places.kind[i])].push_back(value);
  }
  return fields;
}

void add_flow(const Model& model, const OutputRequest& output, Result& result) {
  result.flow = flow_fields(model, output);
  result.t = output.times;
  result.gauge_x = output.gauges;
}

Result simulate(const Problem& problem) {
  Model model = problem.model;
  const bool fixed_step = model.time.steps > 0;
  Result result;
  if (!fixed_step) model.time.steps = steps_for_start(model, problem.cfl);
  try {
    add_flow(model, problem.output, result);
  } catch (const StepTooLong&) {
    if (fixed_step) throw;
    // The flow outgrew the step that suited its start.
    model.time.steps = steps_for_run(model, problem.cfl);
    add_flow(model, problem.output, result);
  }
  add_channel(model, result);
  return result;
}

}  // namespace thalweg
