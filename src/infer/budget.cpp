#include "thalweg/infer/budget.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "thalweg/core/random.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Of an ordinary field campaign.
std::vector<Bias> usual_biases(const Problem& problem, const Inputs& inputs,
                               const Observations& data) {
  using enum Bias::Of;
  const Model& model = inputs.model;
  const double levelling = min(0.05, 0.02 * model.scheme.depth);  // m
  std::vector<Bias> usual;
  for (int index = 0; index < std::ssize(model.nodes); ++index) {
    const Node& end = model.nodes[index];
    const std::string side = model.key_of(index);
    if (end.law.takes_discharge || end.law.takes_rating)
      usual.push_back({discharge, side + ".discharge", 0.05, true, index});
    if (end.law.takes_level) usual.push_back({level, side + ".level", levelling, false, index});
    if (end.law.takes_slope) usual.push_back({slope, side + ".slope", 0.3, true, index});
  }
  for (int k = 0; !problem.unknowns.lateral() && k < std::ssize(model.laterals); ++k)
    usual.push_back({lateral, "lateral." + model.laterals[k].name + ".discharge", 0.2, true, k});
  for (int k = 0; k < std::ssize(model.structures); ++k)
    usual.push_back({loss, "structure." + model.structures[k].name + ".loss", 0.2, true, k});
  usual.push_back({width, "channel.width", 0.03, true});
  if (model.is_surveyed() && !assumes_shape(problem)) usual.push_back(usual_shape_error());
  if (!problem.unknowns.manning() && model.mesh.mean(model.manning) > 0)
    usual.push_back({manning, "channel.manning", 0.2, true});
  const auto has = [&](Kind kind) { return std::ranges::count(data.kind, kind) > 0; };
  if (has(Kind::velocity) && !problem.unknowns.surface_factor())
    usual.push_back({surface_factor, "observations.surface_factor", 0.05, true});
  if (has(Kind::level) || has(Kind::depth))
    usual.push_back({datum, "observations.datum", levelling, false});
  if (!model.time.is_instant() && model.time.method != Stepping::steady)
    usual.push_back({clock, "observations.clock",
                     min(60.0, 0.002 * (model.time.end - model.time.start)), false});
  std::erase_if(usual, [&](const Bias& bias) {
    return std::ranges::count(problem.biases, bias.name, &Bias::name) > 0;
  });
  return usual;
}

/// Each alone; but many structures, or a network's many inputs of one kind, go together, as each
/// would cost a solve.
std::vector<std::vector<Bias>> in_groups(const std::vector<Bias>& biases, const Mesh& mesh) {
  constexpr int most_alone = 4;
  std::vector<std::vector<Bias>> groups;
  for (const Bias& bias : biases) {
    const auto like = std::ranges::find(groups, bias.of, [](const auto& own) { return own[0].of; });
    const bool may_join = mesh.is_network() || bias.of == Bias::Of::loss;
    if (may_join && like != groups.end() &&
        std::ranges::count(biases, bias.of, &Bias::of) > most_alone) {
      like->push_back(bias);
    } else {
      groups.push_back({bias});
    }
  }
  return groups;
}

/// Of independent errors, which take random signs.
Vector effect_of_all(const std::vector<Bias>& group, const Predictor& predictor, View residuals) {
  constexpr double step = 0.05;
  if (group.size() == 1) return effect_of(group[0], predictor.inputs, predictor.data(), residuals);
  return response_to(predictor.inputs, predictor.data(), residuals, step, [&](Inputs& own) {
    Random random{1};
    for (const Bias& bias : group) bias.correct(own, random.uniform() < 0.5 ? step : -step);
  });
}

std::string key_of_all(const std::vector<Bias>& group) {
  const std::string& key = group[0].name;
  return group.size() == 1 ? key : key.substr(0, key.find('.')) + ".*" + key.substr(key.rfind('.'));
}

}  // namespace

Bias usual_shape_error() { return {Bias::Of::shape, "channel.shape", 0.3, true}; }

bool assumes_shape(const Problem& problem) {
  return problem.unknowns.bed() &&
         std::ranges::any_of(problem.model.surveys, [](const auto& survey) {
           return survey && std::ranges::any_of(*survey, &SurveyedSection::has_assumed_form);
         });
}

void add_budget(OuterLoop& fit, const LinearData& data, const Prior& prior,
                std::span<const FurtherVariance> further, Result& result) {
  const ParameterMap& columns = fit.space().columns;
  const Part bed = columns.of(Input::bed);
  const Mesh& mesh = columns.mesh;
  double left = square(mesh.rms(result.bed.sd));
  const auto add = [&](const std::string& source, double variance) {
    variance = std::clamp(variance, 0.0, left);
    left -= variance;
    result.budget_names += source + "\n";
    result.budget.push_back(sqrt(variance));
  };
  // Each input's share is what knowing it would remove, once those before it are known.
  LinearData known = data;
  const auto bed_variance = [&] { return mesh.mean(bed.of(Posterior{known, prior}.variances())); };
  std::vector<std::pair<std::string, double>> inputs;
  double before = columns.biases.empty() && columns.latents.empty() ? 0 : bed_variance();
  const auto learn = [&](const std::string& name) {
    const double after = bed_variance();
    inputs.emplace_back(name, std::exchange(before, after) - after);
  };
  for (int k = 0; k < std::ssize(columns.biases); ++k) {
    known.take_as_known({columns.bias_part().first + k, 1});
    if (k + 1 == std::ssize(columns.biases) || columns.biases[k + 1].name != columns.biases[k].name)
      learn(columns.biases[k].name);
  }
  for (const PriorField& field : prior.fields()) {
    if (!field.is_latent) continue;
    known.take_as_known(field.part);
    learn(field.name);
  }
  const bool is_weak = fit.assumed().ridge() != Ridge::none;
  if (is_weak) known.add(scaled(fit.place().gradient, 1 / held_within(fit.point().x.size())), 0);
  std::vector<Functional> cells;
  for (int i = bed.first; i < bed.end(); ++i) cells.push_back({{i, 1}});
  const double noise = mesh.mean(Posterior{known, prior}.noise_variances(cells));
  const double of_model = fit.assumed().misfit().model_error_share();
  add("noise", (1 - of_model) * noise);
  std::map<std::string, double> others{{"model error", of_model * noise}};
  for (const auto& own : further) others[own.source] += mesh.mean(bed.of(own.variances));
  for (const auto& [source, variance] : inputs) add(source, variance);
  for (const auto& [source, variance] : others) add(source, variance);
  // The rest is what knowing the place on the ridge would remove.
  add("unseen", is_weak ? bed_variance() - noise : left);
  if (is_weak) add("weak data", left);
}

void add_exact_inputs(OuterLoop& fit, const Posterior& posterior, Result& result) {
  const Predictor& predictor = fit.predictor();
  const Part bed = predictor.columns.of(Input::bed);
  const Model& model = predictor.inputs.model;
  const Vector& residuals = fit.point().residuals;
  const std::vector<std::vector<Bias>> groups = in_groups(
      usual_biases(fit.problem(), predictor.inputs, predictor.data()), predictor.columns.mesh);
  const auto count = static_cast<int>(groups.size());
  SharedWork effects{{count, count * solve_cost(model), residuals,
                      [&](int k) { return effect_of_all(groups[k], predictor, residuals); },
                      model.work.get()}};
  for (int k = 0; k < count; ++k) {
    const std::vector<Bias>& group = groups[k];
    const Bias& bias = group[0];
    try {
      const Vector pull = fit.pull_of(effects.take(k));
      result.exact_effects.push_back(
          predictor.columns.mesh.rms(bed.of(posterior.covariance_times(pull))));
    } catch (const SolveError&) {
      continue;
    }
    const char* unit = bias.is_factor ? "%" : bias.of == Bias::Of::clock ? " s" : " m";
    result.exact_names += fmt::format("{}_error = {:.2g}{}\n", key_of_all(group),
                                      bias.sd * (bias.is_factor ? 100 : 1), unit);
  }
}

}  // namespace thalweg
