#include "thalweg/forecast/forecast.hpp"

#include <fmt/format.h>

#include "thalweg/infer/latent_terms.hpp"
#include "thalweg/simulate/flow_output.hpp"

namespace thalweg {
namespace {

constexpr std::size_t most_fitted_times = 200;  // They give the range of the flows well enough.
constexpr double manning_step = 0.1;            // of log n: about what the stage does to it
constexpr double usual_loss_error = 0.2;        // of its logarithm, as in the budget of a fit
constexpr double most_failed = 0.2;             // of the draws: beyond it, a band means nothing

std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos;) {
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  return lines;
}

double stage_of(double depth, const Model& model) {
  return std::log(max(depth, 0.1 * model.scheme.depth));  // No law of friction holds in a film.
}

double point_of_draws(Vector& values, double share) {
  std::ranges::sort(values);
  // Of k draws, the ith has i / (k + 1) of the distribution below it, on average.
  const auto count = static_cast<double>(values.size());
  const double rank = std::clamp(share * (count + 1) - 1, 0.0, count - 1);
  return std::lerp(values[std::lround(std::floor(rank))], values[std::lround(std::ceil(rank))],
                   rank - std::floor(rank));
}

}  // namespace

Forecaster::Forecaster(const Problem& problem, const Result& fit, const DrawnRivers& rivers,
                       const Scenario& scenario)
    : problem_{problem},
      fit_{fit},
      rivers_{rivers},
      scenario_{scenario},
      request_{scenario.problem.output.times, scenario.problem.output.gauges},
      centre_{rivers.mean()},
      model_{scenario.applied_to(centre_, nullptr)},
      unseen_{Latent::stage, stage_knots(model_.mesh)},
      unseen_prior_{Vector(unseen_.knots.count()),
                    {describe_latent(unseen_, scenario.problem).prior}} {
  try {
    find_fitted_ranges(fit);
    choose_steps_and_add_flow(model_, scenario.problem.cfl, request_, middle_);
    by_all_ = by_log_manning(true);
    by_channel_ = model_.shapes ? by_log_manning(false) : by_all_;
  } catch (const SolveError& error) {
    fail(error.what());
  }
}

void Forecaster::fail(const std::string& why) const {
  throw SolveError(fmt::format("[predict {}]: {}", scenario_.name, why));
}

void Forecaster::find_fitted_ranges(const Result& fit) {
  Vector instants;
  for (std::size_t row = 0; row < fit.rows.t.size(); ++row) {
    if (fit.rows.held_out[row] == 0) instants.push_back(fit.rows.t[row]);
  }
  std::ranges::sort(instants);
  instants.erase(std::unique(instants.begin(), instants.end()), instants.end());
  OutputRequest request{.gauges = request_.gauges};
  const std::size_t count = std::min(instants.size(), most_fitted_times);
  for (const double k : linspace(0, static_cast<double>(instants.size() - 1), count))
    request.times.push_back(instants[std::lround(k)]);
  Result flow;
  Model model = centre_.model;
  choose_steps_and_add_flow(model, problem_.cfl, request, flow);
  ranges_.resize(request.gauges.size());
  for (std::size_t row = 0; row < count * ranges_.size(); ++row) {
    FittedRange& range = ranges_[row % ranges_.size()];
    const double stage = stage_of(flow.flow_of(Kind::depth)[row], model);
    range = {min(range.lowest, stage), max(range.highest, stage),
             range.usual + stage / static_cast<double>(count),
             max(range.largest_discharge, abs(flow.flow_of(Kind::discharge)[row]))};
  }
}

FlowFields Forecaster::flow_of(Model model) const {
  Result flow;
  try {
    model.time = model_.time;
    add_flow(model, request_, flow);
  } catch (const StepTooLong&) {
    model.time = scenario_.problem.model.time;
    choose_steps_and_add_flow(model, scenario_.problem.cfl, request_, flow);
  }
  return std::move(flow.flow);
}

FlowFields Forecaster::by_log_manning(bool of_plains_too) const {
  Model rougher = model_;
  if (rougher.shapes)
    rougher.floodplain_manning =
        scaled(rougher.plains_manning(), of_plains_too ? std::exp(manning_step) : 1);
  rougher.manning = scaled(rougher.manning, std::exp(manning_step));
  FlowFields slopes = flow_of(std::move(rougher));
  for (std::size_t k = 0; k < kinds.size(); ++k)
    slopes[k] = scaled(plus(slopes[k], -1, middle_.flow[k]), 1 / manning_step);
  return slopes;
}

// A structure can set a flood's level alone, and its coefficients are never exact.
void Forecaster::doubt_losses(Model& model, Random& random) const {
  double factor = 1;
  for (int k = 0; k < std::ssize(model.structures); ++k) {
    if (k == 0 || model.structures[k].name != model.structures[k - 1].name)
      factor = std::exp(usual_loss_error * random.normal());
    if (std::ranges::count(problem_.biases, std::optional{Input{Input::loss, k}}, &Bias::input) ==
        0)
      model.structures[k].loss *= factor;
  }
}

FlowFields Forecaster::flow_of(Inputs river, Random* random, View unseen) const {
  if (random != nullptr && problem_.model_error) doubt_losses(river.model, *random);
  return with_model_errors(flow_of(scenario_.applied_to(river, random)), river, unseen);
}

// What the fit left unexplained is no smaller in a forecast.
void Forecaster::add_remainders(FlowFields& flow, Random& random) const {
  const double of_level =
      max(fit_.remainder(Kind::level), fit_.remainder(Kind::depth)) * random.normal();
  for (std::size_t row = 0; row < flow[0].size(); ++row) {
    double& depth = flow[index_of(Kind::depth)][row];
    const double rise =
        middle_.flow_of(Kind::depth)[row] > 0 ? max(of_level, -depth) : max(-depth, 0.0);
    depth += rise;
    flow[index_of(Kind::level)][row] += rise;
  }
  for (const Kind kind : {Kind::velocity, Kind::discharge}) {
    const double shift = fit_.remainder(kind) * random.normal();
    for (double& value : flow[index_of(kind)]) value += shift;
  }
}

// A Gaussian draw of an unknown bed fits the data only to first order: the flow over it does not,
// and would widen the band by what the data has ruled out. So it is followed to first order too.
// The draws along a ridge or between minima were each fitted, and the scenario's own errors meet no
// data.
Record Forecaster::solve(std::size_t draw) const {
  constexpr double linear_share = 0.1;
  Random random{draw + 1};
  Vector white(unseen_.knots.count());
  for (double& value : white) value = problem_.model_error ? random.normal() : 0;
  const Vector unseen = unseen_prior_.colour(white);
  const Vector none(unseen.size());
  Record solved;
  try {
    FlowFields flow;
    if (problem_.unknowns.bed() && !(fit_.is_weak > 0) && !(fit_.rival_share > 0)) {
      const FlowFields near = flow_of(rivers_.at(draw, linear_share), nullptr, none);
      const FlowFields middle = with_model_errors(middle_.flow, centre_, none);
      flow = model_.structures.empty() && !scenario_.has_own_errors()
                 ? with_model_errors(middle_.flow, centre_, unseen)
                 : flow_of(centre_, &random, unseen);
      for (std::size_t k = 0; k < kinds.size(); ++k)
        add_scaled(flow[k], 1 / linear_share, plus(near[k], -1, middle[k]));
    } else {
      flow = flow_of(rivers_.at(draw), &random, unseen);
    }
    add_remainders(flow, random);
    for (const KindInfo& kind : kinds) solved.put(kind.name, flow[index_of(kind.kind)]);
  } catch (const SolveError& error) {
    solved.put("failure", error.what());
  }
  return solved;
}

FlowForecast Forecaster::conclude(const std::function<Record(std::size_t)>& solved) const {
  FlowForecast forecast{.name = scenario_.name,
                        .warnings = lines_of(middle_.warnings),
                        .clock = scenario_.problem.output.clocks[0],
                        .is_in_feet = scenario_.problem.output.is_in_feet};
  add_places(forecast);
  forecast.value = with_model_errors(middle_.flow, centre_, Vector(unseen_.knots.count()));
  std::vector<Record> draws;
  std::string failure;
  for (std::size_t k = 0; k < rivers_.size(); ++k) {
    if (!draws.emplace_back(solved(k)).arrays.empty()) continue;
    failure = draws.back().text("failure");
    draws.pop_back();
  }
  if (const std::size_t failed = rivers_.size() - draws.size(); failed > 0) {
    const std::string count = fmt::format("{} of {} draws have no flow", failed, rivers_.size());
    if (static_cast<double>(failed) > most_failed * static_cast<double>(rivers_.size()))
      fail(count + ", so there is no band: " + failure);
    forecast.warnings.push_back(count +
                                ", and are left out, so the band may be too narrow: " + failure);
  }
  Vector values(draws.size());
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    std::vector<View> fields;
    fields.reserve(draws.size());
    for (const Record& draw : draws) fields.emplace_back(draw.array(kinds[k].name));
    for (std::size_t row = 0; row < forecast.value[k].size(); ++row) {
      std::ranges::transform(fields, values.begin(), [&](View field) { return field[row]; });
      forecast.low[k].push_back(min(point_of_draws(values, 0.025), forecast.value[k][row]));
      forecast.high[k].push_back(max(point_of_draws(values, 0.975), forecast.value[k][row]));
    }
  }
  const Vector& discharges = forecast.value[index_of(Kind::discharge)];
  const double trickle = 1e-3 * max_abs(discharges);  // As in a storage area, it is no measure.
  for (std::size_t row = 0; row < discharges.size(); ++row) {
    const double fitted = ranges_[row % ranges_.size()].largest_discharge;
    forecast.beyond.push_back(fitted > trickle ? abs(discharges[row]) / fitted : NAN);
  }
  return forecast;
}

// Adds the latent terms that act on the rows, as they do in the fit. Beyond the depths that were
// fitted, n goes as a further power of the depth, `unseen`, of which the data has said nothing.
FlowFields Forecaster::with_model_errors(FlowFields flow, const Inputs& river, View unseen) const {
  const std::size_t places = ranges_.size();
  for (std::size_t row = 0; row < flow[0].size(); ++row) {
    const Place at = request_.gauges[row % places];
    const FittedRange& range = ranges_[row % places];
    const auto term = [&](Latent::Of of) {
      const Latent* fitted = rivers_.find(of);
      return fitted != nullptr ? interpolate(river.latents[of], fitted->knots.locate(at)) : 0;
    };
    const double stage = stage_of(middle_.flow_of(Kind::depth)[row], problem_.model);
    const double of_channel = term(Latent::stage) * (stage - range.usual);
    const double of_all = interpolate(unseen, unseen_.knots.locate(at)) *
                          (stage - std::clamp(stage, range.lowest, range.highest));
    for (const KindInfo& kind : kinds) {
      const std::size_t k = index_of(kind.kind);
      double& value = flow[k][row];
      value += of_channel * by_channel_[k][row] + of_all * by_all_[k][row];
      if (grows_with_inflow(kind.kind)) value *= std::exp(term(Latent::inflow));
    }
    flow[index_of(Kind::velocity)][row] *= std::exp(-term(Latent::form) * (stage - range.lowest));
    double& depth = flow[index_of(Kind::depth)][row];
    flow[index_of(Kind::level)][row] -= min(depth, 0.0);
    depth = max(depth, 0.0);
  }
  return flow;
}

void Forecaster::add_places(FlowForecast& forecast) const {
  const OutputRequest& output = scenario_.problem.output;
  for (const Place at : request_.gauges) {
    const auto station = std::ranges::find(output.stations, at, &Station::at);
    const auto [river, reach] = output.label_of(model_.mesh, at.reach);
    forecast.x.push_back(at.x);
    forecast.labels.push_back(
        {river, reach, station != output.stations.end() ? station->name : ""});
  }
  forecast.profiles = lines_of(output.profile_names);
  const bool are_profiles = !forecast.profiles.empty() && model_.time.method == Stepping::steady;
  forecast.t = are_profiles || model_.time.is_instant() ? Vector(request_.times.size(), NAN)
                                                        : request_.times;
  forecast.profiles.resize(forecast.t.size());
}

}  // namespace thalweg
