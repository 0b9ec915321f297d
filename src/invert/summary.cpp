#include "thalweg/invert/summary.hpp"

#include "thalweg/infer/paper_method.hpp"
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

void add_rows(const Observations& data, View residuals, bool held_out, Result& result) {
  const auto append = [](Vector& to, View more) { to.insert(to.end(), more.begin(), more.end()); };
  for (const Kind kind : data.kind) result.rows.kind.push_back(static_cast<double>(kind));
  if (!result.reach_names.empty())
    result.rows.reach.insert(result.rows.reach.end(), data.reach.begin(), data.reach.end());
  append(result.rows.x, data.x);
  append(result.rows.t, data.t);
  append(result.rows.held_out, Vector(data.size(), held_out ? 1 : 0));
  append(result.rows.observed, data.value);
  append(result.rows.fitted, plus(data.value, 1, residuals));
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
  for (std::size_t k = 0; k < problem.biases.size(); ++k) {
    const Bias& bias = problem.biases[k];
    result.bias_names += bias.name + "\n";
    result.bias_x.push_back(bias.is_of_gauge() ? bias.at.x : NAN);
    if (model.mesh.is_network())
      result.bias_reach.push_back(bias.is_of_gauge() ? static_cast<double>(bias.at.reach) : NAN);
    result.bias_is_factor.push_back(bias.is_factor ? 1 : 0);
    result.bias_stated.push_back(bias.sd);
    result.bias.value[k] = bias.corrected(bias.is_factor ? 1 : 0, fitted.biases[k]);
  }
  if (problem.unknowns.bed()) result.bed_mean = model.mesh.mean(model.bed);
  if (problem.unknowns.inflow())
    result.inflow_t = model.nodes[problem.unknowns.inflow_node].discharge.knots;
  if (problem.unknowns.lateral()) result.lateral_t = model.laterals[0].discharge.knots;
  if (problem.output.details || !problem.output.is_of_study) add_sections(model, result);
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

void add_misfits(const Problem& problem, const Experiment& experiment, const Inputs& fitted,
                 View residuals, Result& result) {
  result.misfit = misfits_of(*experiment.fitted, residuals);
  if (problem.output.details) add_rows(*experiment.fitted, residuals, false, result);
  const Observations& held = experiment.held_out;
  if (held.size() == 0) return;
  const Vector errors = residuals_of(fitted, held);
  result.holdout_misfit = misfits_of(held, errors);
  if (problem.output.details) add_rows(held, errors, true, result);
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

void judge_sections(const Problem& problem, Model asked, Result& result) {
  if (result.sections.empty() || !problem.output.details) return;
  asked.work = std::make_shared<Work>();
  asked.structures = problem.model.structures;
  for (int k = 0; problem.unknowns.bed() && k < std::ssize(asked.surveys); ++k) {
    Survey own;
    std::ranges::copy_if(result.sections, std::back_inserter(own),
                         [&](const SurveyedSection& section) { return section.reach == k; });
    const Reach& reach = asked.mesh.reaches[k];
    if (own.empty()) continue;
    reach.cells().assign(asked.bed, along_survey(own, reach.grid.centres(),
                                                 std::mem_fn(&SurveyedSection::plausible_bed)));
    for (int i = reach.first; i < reach.cells().end(); ++i)
      asked.bed[i] = min(asked.bed[i], (*asked.shapes)[i].highest_bed());
  }
  try {
    Result written;
    add_flow(asked, problem.output, written);
    result.sections_level_error =
        rms(plus(written.flow_of(Kind::level), -1, result.flow_of(Kind::level)));
  } catch (const SolveError&) {  // The fit's own steps need not hold there.
    result.warn("the flow over the written sections could not be compared with the fit's");
  }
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
