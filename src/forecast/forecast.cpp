#include "thalweg/forecast/forecast.hpp"

#include <fmt/format.h>

#include "thalweg/forecast/drawn_rivers.hpp"
#include "thalweg/infer/experiment.hpp"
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

/// The flows that were observed, at one place.
struct FittedRange {
  // Logarithms of the depth [m].
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double usual = 0;
  double largest_discharge = 0;  // m^3/s
};

double stage_of(double depth, const Model& model) {
  return std::log(max(depth, 0.1 * model.scheme.depth));  // No law of friction holds in a film.
}

std::vector<FittedRange> fitted_ranges(const Problem& problem, Model model, View instants,
                                       const std::vector<Place>& places) {
  OutputRequest request{.gauges = places};
  const std::size_t count = std::min(instants.size(), most_fitted_times);
  for (const double k : linspace(0, static_cast<double>(instants.size() - 1), count))
    request.times.push_back(instants[std::lround(k)]);
  Result flow;
  choose_steps_and_add_flow(model, problem.cfl, request, flow);
  std::vector<FittedRange> ranges(places.size());
  for (std::size_t row = 0; row < count * places.size(); ++row) {
    FittedRange& range = ranges[row % places.size()];
    const double stage = stage_of(flow.flow_of(Kind::depth)[row], model);
    range = {min(range.lowest, stage), max(range.highest, stage),
             range.usual + stage / static_cast<double>(count),
             max(range.largest_discharge, abs(flow.flow_of(Kind::discharge)[row]))};
  }
  return ranges;
}

double quantile(Vector& values, double share) {
  std::ranges::sort(values);
  // Of k draws, the ith has i / (k + 1) of the distribution below it, on average.
  const auto count = static_cast<double>(values.size());
  const double rank = std::clamp(share * (count + 1) - 1, 0.0, count - 1);
  return std::lerp(values[std::lround(std::floor(rank))], values[std::lround(std::ceil(rank))],
                   rank - std::floor(rank));
}

class Forecaster {
 public:
  Forecaster(const Problem& problem, const DrawnRivers& rivers, const Scenario& scenario,
             View instants)
      : problem_{problem},
        rivers_{rivers},
        scenario_{scenario},
        request_{scenario.problem.output.times, scenario.problem.output.gauges},
        centre_{rivers.mean()},
        model_{scenario.applied_to(centre_.model, nullptr)},
        ranges_{fitted_ranges(problem, centre_.model, instants, request_.gauges)},
        unseen_{Latent::stage, stage_knots(model_.mesh)} {
    choose_steps_and_add_flow(model_, scenario.problem.cfl, request_, middle_);
    Model rougher = model_;
    if (rougher.shapes)
      rougher.floodplain_manning = scaled(rougher.plains_manning(), std::exp(manning_step));
    rougher.manning = scaled(rougher.manning, std::exp(manning_step));
    by_manning_ = solve(std::move(rougher));
    for (std::size_t k = 0; k < kinds.size(); ++k)
      by_manning_[k] = scaled(plus(by_manning_[k], -1, middle_.flow[k]), 1 / manning_step);
  }

  FlowForecast run() const {
    FlowForecast forecast{.name = scenario_.name, .warnings = lines_of(middle_.warnings)};
    add_places(forecast);
    forecast.value = with_model_errors(middle_.flow, centre_, Vector(unseen_.knots.count()));
    const std::vector<FlowFields> draws = solve_draws(forecast.warnings);
    Vector values(draws.size());
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      for (std::size_t row = 0; row < forecast.value[k].size(); ++row) {
        std::ranges::transform(draws, values.begin(),
                               [&](const FlowFields& draw) { return draw[k][row]; });
        forecast.low[k].push_back(min(quantile(values, 0.025), forecast.value[k][row]));
        forecast.high[k].push_back(max(quantile(values, 0.975), forecast.value[k][row]));
      }
    }
    const Vector& discharges = forecast.value[index_of(Kind::discharge)];
    for (std::size_t row = 0; row < discharges.size(); ++row) {
      const double fitted = ranges_[row % ranges_.size()].largest_discharge;
      // A trickle, as in a storage area, is no measure.
      forecast.beyond.push_back(fitted > 1e-3 * max_abs(discharges) ? abs(discharges[row]) / fitted
                                                                    : NAN);
    }
    return forecast;
  }

 private:
  /// On the steps of the mean draw, if they hold.
  FlowFields solve(Model model) const {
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

  /// A structure can set a flood's level alone, and its coefficients are never exact.
  void doubt_losses(Model& model, Random& random) const {
    double factor = 1;
    for (int k = 0; k < std::ssize(model.structures); ++k) {
      if (k == 0 || model.structures[k].name != model.structures[k - 1].name)
        factor = std::exp(usual_loss_error * random.normal());
      if (std::ranges::count(problem_.biases, std::optional{Input{Input::loss, k}}, &Bias::input) ==
          0)
        model.structures[k].loss *= factor;
    }
  }

  std::vector<FlowFields> solve_draws(std::vector<std::string>& warnings) const {
    const Prior unseen{Vector(unseen_.knots.count()), {describe_latent(unseen_, problem_).prior}};
    std::vector<FlowFields> draws;
    std::string failure;
    for (std::size_t k = 0; k < rivers_.size(); ++k) {
      Random random{k + 1};
      Vector white(unseen_.knots.count());
      for (double& value : white) value = problem_.model_error ? random.normal() : 0;
      Inputs river = rivers_.at(k);
      if (problem_.model_error) doubt_losses(river.model, random);
      try {
        draws.push_back(with_model_errors(solve(scenario_.applied_to(river.model, &random)), river,
                                          unseen.colour(white)));
      } catch (const SolveError& error) {
        failure = error.what();
      }
    }
    if (failure.empty()) return draws;
    const std::size_t failed = rivers_.size() - draws.size();
    const std::string count = fmt::format("{} of {} draws have no flow", failed, rivers_.size());
    if (static_cast<double>(failed) > most_failed * static_cast<double>(rivers_.size()))
      throw SolveError(count + ", so there is no band: " + failure);
    warnings.push_back(count + ", and are left out, so the band may be too narrow: " + failure);
    return draws;
  }

  /// Adds the latent terms that act on the rows, as they do in the fit. Beyond the depths that were
  /// fitted, n goes as a further power of the depth, `unseen`, of which the data has said nothing.
  FlowFields with_model_errors(FlowFields flow, const Inputs& river, View unseen) const {
    const std::size_t places = ranges_.size();
    for (std::size_t row = 0; row < flow[0].size(); ++row) {
      const Place at = request_.gauges[row % places];
      const FittedRange& range = ranges_[row % places];
      const auto term = [&](Latent::Of of) {
        const Latent* fitted = rivers_.find(of);
        return fitted != nullptr ? interpolate(river.latents[of], fitted->knots.locate(at)) : 0;
      };
      const double stage = stage_of(middle_.flow_of(Kind::depth)[row], problem_.model);
      const double log_manning = term(Latent::stage) * (stage - range.usual) +
                                 interpolate(unseen, unseen_.knots.locate(at)) *
                                     (stage - std::clamp(stage, range.lowest, range.highest));
      for (const KindInfo& kind : kinds) {
        double& value = flow[index_of(kind.kind)][row];
        value += log_manning * by_manning_[index_of(kind.kind)][row];
        if (grows_with_inflow(kind.kind)) value *= std::exp(term(Latent::inflow));
      }
      flow[index_of(Kind::velocity)][row] *= std::exp(-term(Latent::form) * (stage - range.lowest));
      double& depth = flow[index_of(Kind::depth)][row];
      flow[index_of(Kind::level)][row] -= min(depth, 0.0);
      depth = max(depth, 0.0);
    }
    return flow;
  }

  void add_places(FlowForecast& forecast) const {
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

  const Problem& problem_;
  const DrawnRivers& rivers_;
  const Scenario& scenario_;
  OutputRequest request_;
  Inputs centre_;
  Model model_;  // of the mean draw under the scenario, with its steps
  std::vector<FittedRange> ranges_;
  Latent unseen_;
  Result middle_;          // that model's flow
  FlowFields by_manning_;  // and its derivatives by log n
};

}  // namespace

std::vector<FlowForecast> make_forecasts(const Problem& problem, const Result& fit,
                                         std::span<const Scenario> scenarios) {
  const DrawnRivers rivers{problem, fit};
  const Vector instants = Experiment{problem}.fitted->instants();
  std::vector<FlowForecast> forecasts;
  for (const Scenario& scenario : scenarios) {
    try {
      forecasts.push_back(Forecaster{problem, rivers, scenario, instants}.run());
    } catch (const SolveError& error) {
      throw SolveError(fmt::format("[predict {}]: {}", scenario.name, error.what()));
    }
  }
  return forecasts;
}

}  // namespace thalweg
