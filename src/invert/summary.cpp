#include "thalweg/invert/summary.hpp"

#include "thalweg/infer/paper_method.hpp"
#include "thalweg/predict/peaks.hpp"
#include "thalweg/simulate/flow_output.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

Misfits misfits_of(const Observations& data, View residuals) {
  Misfits misfits{rms(residuals)};
  std::array<Vector, kinds.size()> by_kind;
  for (std::size_t i = 0; i < data.size(); ++i)
    by_kind[index_of(data.kind[i])].push_back(residuals[i]);
  std::ranges::transform(by_kind, misfits.by_kind.begin(), rms);  // NaN where there is none
  return misfits;
}

void add_zones(const Problem& problem, const Parameter& factors, Result& result) {
  const Mesh& mesh = problem.model.mesh;
  for (const ManningZone& zone : problem.zones) {
    result.zone_names += zone.name + "\n";
    result.zone_parts += factors.is_of(Input::manning) ? "channel\n" : "floodplain\n";
    result.zone_reaches += problem.output.label_of(mesh, zone.reach)[1] + "\n";
    result.zone_from.push_back(zone.from);
    result.zone_to.push_back(zone.to);
    result.zone_manning_before.push_back(zone.mean(factors.given, mesh));
  }
}

}  // namespace

void add_estimates(const Problem& problem, const UnknownSpace& space, Inputs& fitted,
                   Result& result) {
  const Model& model = fitted.model;
  add_channel(model, result);
  add_frames(problem, result);
  for (const Unknown& unknown : space.unknowns) {
    if (unknown.parameter.latent) continue;
    Vector& stored = unknown.estimate_in(result).value;
    if (!unknown.parameter.zones.empty()) {
      std::ranges::copy(unknown.parameter.read(fitted), std::back_inserter(stored));
      add_zones(problem, unknown.parameter, result);
      continue;
    }
    const View values = unknown.parameter.values(fitted);
    if (!unknown.parameter.is_of(Input::lateral)) stored.clear();  // Those follow each other.
    stored.insert(stored.end(), values.begin(), values.end());
  }
  result.bed_guess = problem.model.bed;
  result.manning = model.mesh.mean(model.manning);
  const bool has_passes = std::ranges::any_of(problem.biases, &Bias::is_of_pass);
  for (std::size_t k = 0; k < problem.biases.size(); ++k) {
    const Bias& bias = problem.biases[k];
    result.bias_names += bias.name + "\n";
    const bool has_place = bias.is_of_gauge() || bias.of == Bias::Of::tilt;
    result.bias_x.push_back(has_place ? bias.at.x : NAN);
    if (has_passes) result.bias_t.push_back(bias.t);
    if (model.mesh.is_network())
      result.bias_reach.push_back(has_place ? static_cast<double>(bias.at.reach) : NAN);
    result.bias_is_factor.push_back(bias.is_factor ? 1 : 0);
    result.bias_stated.push_back(bias.sd);
    result.bias.value[k] = bias.corrected(bias.is_factor ? 1 : 0, fitted.biases[k]);
  }
  if (problem.unknowns.bed()) result.bed_mean = model.mesh.mean(model.bed);
  if (problem.unknowns.inflow())
    result.inflow_t = model.nodes[problem.unknowns.inflow_node].discharge.knots;
  if (problem.unknowns.lateral()) result.lateral_t = model.laterals[0].discharge.knots;
  if (problem.output.details || !problem.output.is_of_study)
    add_sections(model, problem.unknowns.bed(), result);
  if (!problem.twin) return;
  if (model.is_surveyed())
    result.floodplain_manning_true =
        problem.twin->truth.mesh.mean(problem.twin->truth.plains_manning());
  const Vector error = plus(model.bed, -1, problem.twin->bed);
  result.bed_true = problem.twin->bed;
  result.manning_true = problem.twin->truth.mesh.mean(problem.twin->truth.manning);
  result.bed_error_max = max_abs(error);
  result.bed_error_rms = model.mesh.rms(error);
}

void add_misfits(const Problem& problem, const Experiment& experiment, const Model& fitted,
                 View residuals, View held_out, Result& result) {
  result.misfit = misfits_of(*experiment.fitted, residuals);
  if (!held_out.empty()) result.holdout_misfit = misfits_of(experiment.held_out, held_out);
  if (!problem.output.details) return;
  Observations all = *experiment.fitted;
  all.append(experiment.held_out);
  Model uncounted = fitted;
  uncounted.work = std::make_shared<Work>();
  auto& rows = result.rows;
  rows.x = all.x;
  rows.t = with_peaks_timed(uncounted, all).t;
  rows.observed = all.value;
  if (!result.reach_names.empty()) rows.reach.assign(all.reach.begin(), all.reach.end());
  for (std::size_t row = 0; row < all.size(); ++row) {
    const bool is_held = row >= residuals.size();
    rows.kind.push_back(static_cast<double>(all.kind[row]));
    rows.held_out.push_back(is_held ? 1 : 0);
    rows.fitted.push_back(all.value[row] +
                          (is_held ? held_out[row - residuals.size()] : residuals[row]));
    if (const auto& stations = problem.output.stations; !stations.empty()) {
      const auto own = std::ranges::find(stations, all.place(row), &Station::at);
      rows.station.push_back(own == stations.end() ? NAN
                                                   : static_cast<double>(own - stations.begin()));
    }
    if (!all.peak_since.empty()) rows.is_peak.push_back(all.is_peak(row) ? 1 : 0);
  }
  Inputs guess{problem.model, problem.surface_factor};
  guess.model.time = experiment.time;
  guess.model.work = uncounted.work;
  try {
    rows.before = plus(all.value, 1, residuals_of(guess, all));
  } catch (const SolveError&) {  // Only a further start may have had a flow.
  }
}

double share_in_band(const Mesh& mesh, const Estimate& estimate, View truth) {
  if (estimate.low.empty()) return NAN;
  Vector held;
  for (std::size_t i = 0; i < truth.size(); ++i)
    held.push_back(estimate.low[i] <= truth[i] && truth[i] <= estimate.high[i] ? 1 : 0);
  return mesh.mean(held);
}

void add_flows(const Problem& problem, const Experiment& experiment, Model model, Result& result) {
  model.work = std::make_shared<Work>();  // What is asked to be stored does not change the counts.
  if (!problem.output.details) {
    if (std::ranges::none_of(model.nodes, &Law::takes_rating, &Node::law)) return;
    Result unstored;
    add_flow(model, {{model.time.end}, {model.mesh.place(0)}}, unstored);
    result.warnings += unstored.warnings;
    return;
  }
  add_flow(model, problem.output, result);
  // A finer truth would cost more than the inversion.
  if (!problem.twin || problem.twin->truth.mesh.cells != model.mesh.cells) return;
  Model truth = problem.twin->truth;
  truth.time = experiment.time;
  truth.heartbeat = model.heartbeat;
  Result of_truth;
  add_flow(truth, problem.output, of_truth);
  result.true_flow = std::move(of_truth.flow);
}

void add_histories(Predictor& predictor, Result& result) {
  const Model& model = predictor.inputs.model;
  const StateLayout layout{model.mesh.cells};
  const History history{layout, model.time.steps + 1};
  const auto store = [&](int step, const double* state) {
    std::copy_n(state, layout.size(), history[step]);
  };
  result.step_t = model.time.times.empty()
                      ? linspace(model.time.start, model.time.end, model.time.steps + 1)
                      : model.time.times;
  march(model, store);
  result.states = {history.field(0), history.field(1)};
  PaperObjective{predictor}.gradient(predictor.residuals(FlowMap::Keep::states), store);
  result.adjoints = {history.field(0), history.field(1)};
}

}  // namespace thalweg
