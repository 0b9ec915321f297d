#include "thalweg/diagnose/suspects.hpp"

#include <fmt/format.h>

#include "thalweg/bayes/posterior.hpp"
#include "thalweg/diagnose/unit_slips.hpp"

namespace thalweg {
namespace {

constexpr Place all_gauges{0, NAN};

std::string rows_of(const Bias& bias, const Mesh& mesh) {
  if (!std::isnan(bias.at.x))
    return fmt::format("the gauge at x = {:g} m{}", bias.at.x, mesh.in_reach(bias.at.reach));
  return bias.kind ? fmt::format("the {} observations", kinds[index_of(*bias.kind)].name)
                   : "the observations";
}

/// Clocks are mostly off by a zone.
double usual_clock_error(double seconds) {
  const double quarters = std::round(seconds / 900) * 900;
  return abs(seconds - quarters) < min(0.05 * abs(seconds), 300.0)
             ? quarters
             : std::stod(fmt::format("{:.3g}", seconds));
}

std::string describe_bias(const Bias& bias, const Inputs& fitted) {
  using enum Bias::Of;
  const double size = bias.corrected(bias.is_factor ? 1 : 0, fitted.biases.back());
  const Model& model = fitted.model;
  const std::string key = bias.of <= slope && model.nodes[bias.index].law.takes_rating
                              ? model.key_of(bias.index) + ".table"
                              : bias.name;
  if (bias.of == datum) {
    const bool is_of_all = std::isnan(bias.at.x);
    const int outlet = model.mesh.reaches[model.mesh.reach_of(model.mesh.paths()[0].end() - 1)].to;
    const Law& law = model.nodes[outlet].law;
    return fmt::format(
        "the datum of {} is {:.2g} m too {}; add {:.3g} to {} level_offset under [table FILE]{}",
        rows_of(bias, model.mesh), abs(size), size < 0 ? "high" : "low", size,
        is_of_all ? "their" : "its",
        !is_of_all        ? ", where a list has one for each gauge"
        : law.takes_level ? ", or take as much from " + model.key_of(outlet) + ".level"
        : law.takes_rating
            ? ", or take as much from the levels of " + model.key_of(outlet) + ".table"
            : "");
  }
  if (bias.of == clock) {
    const double offset = usual_clock_error(size);
    return fmt::format(
        "the clock of {} is {:g} s {} that of the ends; add {:g} to t_offset under [table "
        "FILE], "
        "or give the zone there",
        rows_of(bias, model.mesh), abs(offset), offset < 0 ? "ahead of" : "behind", offset);
  }
  if (bias.of == level)
    return fmt::format(
        "the level of {} is {:.2g} m too {}; add {:.3g} m to it, or to its file's level_offset",
        key, abs(size), size < 0 ? "high" : "low", size);
  if (bias.of == slope)
    return fmt::format("{0} is too {1}; multiply it by {2:.3g}, or state {0}_error", key,
                       size < 1 ? "large" : "small", size);
  if (bias.of == surface_factor)
    return fmt::format(
        "the velocities are {:.3g} times the sections' mean; give observations.surface_factor = "
        "{:.3g}",
        1 / fitted.surface_factor, fitted.surface_factor);
  if (bias.of == manning)
    return fmt::format("n is near {:.3g}, not channel.manning; add manning to inversion.unknowns",
                       fitted.model.mesh.mean(fitted.model.manning));
  return fmt::format("{} is too {}; multiply {} by {:.3g}", bias.of == width ? bias.name : key,
                     size < 1 ? "large" : "small",
                     bias.of == width ? "the widths" : "the discharge", size);
}

/// Each with room for a gross error.
std::vector<Bias> gross_errors(const Problem& problem, const Observations& data) {
  using enum Bias::Of;
  const Model& model = problem.model;
  const double depth = model.scheme.depth;
  std::vector<Bias> all;
  const auto add_for_gauges = [&](const Bias& bias) {
    const std::vector<Bias> each = for_each_gauge(bias, data);
    if (each.size() > 1 && each.size() <= 1000) all.insert(all.end(), each.begin(), each.end());
    if (!each.empty()) all.push_back(bias);
  };
  add_for_gauges({datum, "observations.datum", 0.5 * depth, false, 0, all_gauges});
  if (!model.time.is_instant() && model.time.method != Stepping::steady) {
    Bias of_clock{
        clock,     "observations.clock", 0.1 * (model.time.end - model.time.start), false, 0,
        all_gauges};
    add_for_gauges(of_clock);
    for (const KindInfo& kind : kinds) {
      const auto rows = std::ranges::count(data.kind, kind.kind);
      of_clock.kind = kind.kind;
      if (rows > 0 && rows < std::ssize(data)) all.push_back(of_clock);
    }
  }
  for (int index = 0; index < std::ssize(model.nodes); ++index) {
    const Node& end = model.nodes[index];
    const std::string side = model.key_of(index);
    if (end.law.takes_level || end.law.takes_rating)
      all.push_back({level, side + ".level", 0.5 * depth, false, index});
    if (end.law.takes_slope) all.push_back({slope, side + ".slope", 1, true, index});
    if (end.law.takes_discharge &&
        (index != problem.unknowns.inflow_node || !problem.unknowns.inflow()))
      all.push_back({discharge, side + ".discharge", 0.5, true, index});
  }
  if (!model.rules) all.push_back({width, "channel.width", 0.3, true});
  if (!problem.unknowns.manning() && model.mesh.mean(model.manning) > 0)
    all.push_back({manning, "channel.manning", 0.7, true});
  if (!problem.unknowns.surface_factor() && std::ranges::count(data.kind, Kind::velocity) > 0)
    all.push_back({surface_factor, "observations.surface_factor", 0.2, true});
  return all;
}

Suspect with_free_bias(const Problem& problem, const Bias& bias) {
  Suspect suspect{problem, [bias](const Inputs& fitted) { return describe_bias(bias, fitted); }};
  suspect.frees_an_error = true;
  std::erase_if(suspect.mended.biases, [&](const Bias& stated) {
    return stated.name == bias.name &&
           (!bias.is_of_gauge() || std::isnan(bias.at.x) || stated.at == bias.at);
  });
  suspect.mended.biases.push_back(bias);
  return suspect;
}

/// Those that would remove most of the misfit if the flow were linear, by the score test.
void add_biases(OuterLoop& fit, std::vector<Suspect>& suspects) {
  const Prior prior = fit.assumed().prior().cautious();
  const LinearData linear{fit.linearisation(), fit.point().x, prior};
  const Posterior posterior{linear, prior};
  const Inputs& inputs = fit.predictor().inputs;
  const Observations& data = fit.predictor().data();
  const Vector& residuals = fit.point().residuals;
  const Vector weights = fit.assumed().misfit().weights(residuals);
  const Vector pulls = times(weights, residuals);
  // The assumed errors of a spoilt kind have grown, so its misfit can be small beside the others'.
  double misfit = 0;
  for (const ErrorGroup& group : fit.assumed().misfit().groups()) {
    if (!is_poor(fit, group)) continue;
    for (const int row : group.rows) misfit += residuals[row] * pulls[row];
  }
  if (misfit == 0) return;

  // A gauge's error acts on its own rows as that of all gauges does.
  std::array<Vector, 2> of_all;
  const auto effect = [&](const Bias& bias) {
    if (!bias.is_of_gauge()) return effect_of(bias, inputs, data, residuals);
    Vector& common = of_all[bias.of == Bias::Of::clock ? 1 : 0];
    if (common.empty())
      common =
          effect_of({bias.of, bias.name, bias.sd, false, 0, all_gauges}, inputs, data, residuals);
    Vector own = common;
    for (std::size_t row = 0; row < own.size(); ++row) own[row] *= bias.acts_on(data, row) ? 1 : 0;
    return own;
  };
  std::vector<std::pair<double, Bias>> scored;
  for (const Bias& bias : gross_errors(fit.problem(), data)) {
    // An end's slope can be off severalfold, which the bed hides from a linear test.
    if (bias.of == Bias::Of::slope) {
      suspects.push_back(with_free_bias(fit.problem(), bias));
      continue;
    }
    try {
      const Vector change = effect(bias);
      const double slope = dot(change, pulls);
      const double curvature = dot(change, times(weights, change));
      if (!std::isnan(bias.at.x) && bias.is_of_gauge() &&
          square(slope) < judged::least_explained_alone * curvature * misfit)
        continue;
      const Vector pull = fit.pull_of(change);
      const double left = max(curvature - dot(pull, posterior.covariance_times(pull)),
                              judged::least_unmimicked * curvature);
      scored.emplace_back(min(square(slope) / (1 + left), 2 * misfit), bias);
    } catch (const SolveError&) {  // It cannot be tested.
    }
  }
  std::ranges::stable_sort(scored, std::greater{}, [](const auto& entry) { return entry.first; });
  scored.resize(std::min<std::size_t>(scored.size(), judged::most_suspects));
  for (const auto& [score, bias] : scored) {
    if (score > judged::least_explained * misfit && score > judged::least_of_best * scored[0].first)
      suspects.push_back(with_free_bias(fit.problem(), bias));
  }
}

/// How far most values of one kind are from these predictions; 0 if there are none.
double mismatch(const Observations& data, View predicted, Kind kind) {
  Vector distances;
  for (std::size_t row = 0; row < data.size(); ++row) {
    if (data.kind[row] == kind) distances.push_back(abs(predicted[row] - data.value[row]));
  }
  return distances.empty() ? 0 : quantile(std::move(distances), 0.75);
}

Suspect with_data(const Problem& problem, Observations data, const std::string& mistake) {
  Suspect suspect{problem, [mistake](const Inputs&) { return mistake; }};
  suspect.mended.observations = std::make_shared<Observations>(std::move(data));
  suspect.mended.holdout.clear();
  return suspect;
}

std::string describe_slip(const UnitSlip& slip) {
  return fmt::format("the {} seems to be in {}; give {} under [table FILE]", slip.quantity,
                     slip.unit, slip.key());
}

/// Those that bring the data nearer to the flow of the first guess.
void add_misreadings(const Problem& problem, const Experiment& experiment,
                     std::vector<Suspect>& suspects) {
  Inputs guess{problem.model, problem.surface_factor};
  guess.model.time = experiment.time;
  const auto predict = [&](const Observations& rows) {
    return plus(residuals_of(guess, rows), 1, rows.value);
  };
  const Observations& data = *experiment.fitted;
  const Vector predicted = predict(data);
  Observations mirrored = data;
  for (std::size_t row = 0; row < data.size(); ++row) {
    const Grid& grid = guess.model.mesh.reaches[data.reach[row]].grid;
    mirrored.x[row] = grid.x_min + grid.x_max - data.x[row];
  }
  const Vector predicted_mirrored = predict(mirrored);
  double mirror_gain = 1;
  for (const KindInfo& kind : kinds) {
    double least = mismatch(data, predicted, kind.kind);
    if (least == 0) continue;
    mirror_gain *= least / mismatch(mirrored, predicted_mirrored, kind.kind);
    std::optional<Suspect> best;
    for (const UnitSlip& slip : unit_slips) {
      if (slip.quantity != kind.name) continue;
      Observations mended = data;
      for (std::size_t row = 0; row < data.size(); ++row)
        mended.value[row] *= data.kind[row] == kind.kind ? slip.factor : 1;
      const double own = mismatch(mended, predicted, kind.kind);
      if (own >= least) continue;
      least = own;
      best = with_data(problem, std::move(mended), describe_slip(slip));
      best->log_scale =
          static_cast<double>(std::ranges::count(data.kind, kind.kind)) * std::log(slip.factor);
    }
    if (best) suspects.push_back(std::move(*best));
  }
  if (mirror_gain > judged::mirror_gain)
    suspects.push_back(with_data(problem, std::move(mirrored),
                                 "the observations' x seems to count upstream; give x_direction = "
                                 "upstream under [table FILE]"));
}

/// A wrong unit of the inflow or of the widths leaves a fit far shallower or deeper than its guess.
void add_misread_inputs(const Problem& problem, const Model& fitted,
                        std::vector<Suspect>& suspects) {
  const double rise = (fitted.mesh.mean(fitted.bed) - problem.model.mesh.mean(problem.model.bed)) /
                      problem.model.scheme.depth;
  const double rougher =
      fitted.mesh.mean(fitted.manning) / problem.model.mesh.mean(problem.model.manning);
  const auto add = [&](const Bias& bias, const UnitSlip& slip) {
    Inputs inputs{problem.model};
    bias.correct(inputs, std::log(slip.factor));
    Suspect suspect{problem, [slip](const Inputs&) { return describe_slip(slip); }};
    suspect.mended.model = std::move(inputs.model);
    suspects.push_back(std::move(suspect));
  };
  if (rise > judged::rise_by_feet && !problem.model.shapes)
    add({Bias::Of::width, "", 1, true}, *slip_near("width", foot, 2));
  const int source = problem.model.mesh.reaches[0].from;
  if ((rise < -judged::sinking_by_cubic_feet || rougher < judged::smoothing_by_cubic_feet) &&
      problem.model.nodes[source].law.takes_discharge && !problem.unknowns.inflow())
    add({Bias::Of::discharge, "", 1, true, source}, *slip_near("discharge", 0.03, 2));
}

void add_bed_bounds(const Problem& problem, const Model& fitted, std::vector<Suspect>& suspects) {
  for (const auto bound : {&PriorSettings::bed_min, &PriorSettings::bed_max}) {
    const Vector& limit = problem.prior.*bound;
    if (limit.empty() || std::ranges::count(plus(fitted.bed, -1, limit), 0.0) == 0) continue;
    const bool is_lower = bound == &PriorSettings::bed_min;
    Suspect suspect{
        problem, [=](const Inputs& free) {
          const auto [least, most] = std::ranges::minmax(plus(free.model.bed, -1, limit));
          return fmt::format("prior.bed_{} holds the bed back, by up to {:.2g} m; {} it",
                             is_lower ? "min" : "max", is_lower ? -least : most,
                             is_lower ? "lower" : "raise");
        }};
    (suspect.mended.prior.*bound).clear();
    suspects.push_back(std::move(suspect));
  }
}

void add_manning_bounds(const Problem& problem, const Model& fitted,
                        std::vector<Suspect>& suspects) {
  const double manning = fitted.mesh.mean(fitted.manning);
  const bool is_upper = manning > judged::near_bound * problem.prior.manning_max;
  if (!is_upper && judged::near_bound * manning > problem.prior.manning_min) return;
  if (problem.unknowns.manning())
    suspects.push_back(
        without_manning_bounds(problem, is_upper ? "prior.manning_max" : "prior.manning_min"));
}

}  // namespace

bool is_poor(const OuterLoop& fit, const ErrorGroup& group) {
  // Outliers count, for a whole gauge can pass for them.
  const double plain = rms(fit.assumed().misfit().standardised(group, fit.point().residuals));
  return group.is_stated
             ? max(group.assumed(), plain) > judged::poor_misfit
             : group.correlation > judged::systematic ||
                   plain > judged::poor_misfit * group.scatter || plain > judged::large_scatter;
}

std::vector<Suspect> find_suspects(OuterLoop& fit, const Experiment& experiment) {
  std::vector<Suspect> suspects;
  add_biases(fit, suspects);
  add_misreadings(fit.problem(), experiment, suspects);
  add_misread_inputs(fit.problem(), fit.predictor().inputs.model, suspects);
  add_bed_bounds(fit.problem(), fit.predictor().inputs.model, suspects);
  add_manning_bounds(fit.problem(), fit.predictor().inputs.model, suspects);
  return suspects;
}

const char* binding_bound(const OuterLoop& fit) {
  const Box& bounds = fit.space().domain.bounds;
  const Vector& x = fit.point().x;
  for (const Input::Kind input : {Input::manning, Input::floodplain_manning}) {
    const Part part = fit.space().columns.of(input);
    // The middle of a ridge stays a little inside.
    const auto binds = [&](const Vector& bound) {
      int held = 0;
      for (int i = part.first; i < part.end(); ++i) held += abs(x[i] - bound[i]) < 0.01 ? 1 : 0;
      return 10 * held > part.count;
    };
    if (binds(bounds.upper)) return "prior.manning_max";
    if (binds(bounds.lower)) return "prior.manning_min";
  }
  return nullptr;
}

Suspect without_manning_bounds(Problem problem, const std::string& key) {
  problem.prior.manning_min = 1e-6;
  problem.prior.manning_max = 10;
  return {std::move(problem), [key](const Inputs& free) {
            return fmt::format("{} holds n back: without it, n is {:.3g}; widen the bound", key,
                               free.model.mesh.mean(free.model.manning));
          }};
}

}  // namespace thalweg
