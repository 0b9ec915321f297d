#include "thalweg/inverse/simulation.hpp"

#include "thalweg/flow/march.hpp"
#include "thalweg/inverse/sampler.hpp"

namespace thalweg {

void record_channel(const Model& model, Record& result) {
  result.put("x", model.grid.centres());
  result.put("width", model.width);
  result.put("bed", model.bed);
  result.put("manning_profile", model.manning);
  result.put("steps", model.time.steps);
}

void record_flow(const Model& model, const OutputRequest& output, Record& result) {
  const std::array all{Kind::velocity, Kind::level, Kind::depth, Kind::discharge};
  const Observations places = Observations::on_grid(output.times, all, output.gauges);
  const Vector values = sample_flow(model, places);
  for (std::size_t i = 0; i < values.size(); ++i) {
    // Beyond the outer cell centres, a shore extrapolates to a negative depth.
    const double value = places.kind[i] == Kind::depth ? max(values[i], 0.0) : values[i];
    result.arrays[kinds[index_of(places.kind[i])].symbol].push_back(value);
  }
  result.put("t", output.times);
  result.put("gauge_x", output.gauges);
}

Record simulate(const Problem& problem) {
  Model model = problem.model;
  const bool fixed_step = model.time.steps > 0;
  Record result;
  if (!fixed_step) model.time.steps = steps_for_start(model, problem.cfl);
  try {
    record_flow(model, problem.output, result);
  } catch (const StepTooLong&) {
    if (fixed_step) throw;
    // The flow outgrew the step that suited its start.
    model.time.steps = steps_for_run(model, problem.cfl);
    record_flow(model, problem.output, result);
  }
  record_channel(model, result);
  return result;
}

}  // namespace thalweg
