#include "thalweg/diagnose/verdict.hpp"

#include <fmt/format.h>

#include "thalweg/diagnose/suspects.hpp"
#include "thalweg/infer/grid_error.hpp"
#include "thalweg/infer/minimum.hpp"

namespace thalweg {
namespace {

/// -2 log of the evidence, which compares between fits and between mended problems.
double cost_of(const OuterLoop& fit, const Minimum& minimum) {
  return fit.assumed().misfit().deviance(fit.point().residuals) + minimum.occam_factor;
}

/// What is wrong with a fit.
struct Merit {
  explicit Merit(const OuterLoop& fit) {
    for (const ErrorGroup& group : fit.assumed().misfit().groups()) {
      is_poor = is_poor || thalweg::is_poor(fit, group);
      if (group.is_stated && group.scatter > worst_scatter) {
        worst_scatter = group.scatter;
        worst_kind = group.kind;
      }
    }
    const Model& guess = fit.problem().model;
    const Model& fitted = fit.predictor().inputs.model;
    manning = fitted.mesh.mean(fit.predictor().inputs.manning_without_latents());
    const double ratio = manning / guess.mesh.mean(guess.manning);
    const double factor = max(ratio, 1 / ratio);
    is_unnatural = factor > judged::unmeant_factor &&
                   (ratio < 1 ? manning < judged::least_manning : manning > judged::most_manning);
    const double sinking = guess.mesh.mean(guess.bed) - fitted.mesh.mean(fitted.bed);
    const bool is_far =
        factor > judged::strange_factor || sinking > judged::strange_sinking * guess.scheme.depth;
    is_strange = is_unnatural || is_far;
    is_poor = is_poor || is_strange;
  }

  double manning;
  bool is_unnatural;  // its n
  bool is_strange;    // that, or how far it is from the first guess
  bool is_poor = false;
  double worst_scatter = 0;  // in stated errors
  Kind worst_kind = Kind::velocity;
};

/// Whether it is close to both the data and the first guess, so that odd inputs were meant.
bool fits_near_first_guess(OuterLoop& fit) {
  const Model& guess = fit.problem().model;
  return fit.assumed().has_prior() && !Merit{fit}.is_poor &&
         max_abs(plus(fit.predictor().inputs.model.bed, -1, guess.bed)) < 0.5 * guess.scheme.depth;
}

/// Shows `visit` a quick fit, unless the problem has no flow.
void refit(Runs& runs, Problem problem, const std::function<void(OuterLoop&)>& visit) {
  problem.use_gauss_newton();
  problem.tolerance.reset();
  problem.max_iterations = judged::further_iterations;
  problem.output.details = false;
  try {
    const UnknownSpace space{problem};
    const Experiment experiment{problem};
    runs.monitor.on_stage("fitting again without a possible mistake");
    visit(*runs.next(problem, experiment, space)->fit);
  } catch (const SolveError&) {  // That clears the suspect.
  }
}

std::string blame_bound(const OuterLoop& fit, Runs& runs, const std::string& key) {
  const Suspect suspect = without_manning_bounds(fit.problem(), key);
  std::string text = key + " holds n back; widen the bound";
  refit(runs, suspect.mended,
        [&](OuterLoop& free) { text = suspect.describe(free.predictor().inputs); });
  return text;
}

/// Whether most rows fit, and the grid's error accounts for the few that do not.
bool is_poor_by_its_grid(OuterLoop& fit) {
  const Misfit& misfit = fit.assumed().misfit();
  const Vector& residuals = fit.point().residuals;
  const Vector of_grid = grid_error(fit.problem(), fit.predictor(), fit.point().x, residuals);
  return !of_grid.empty() && std::ranges::all_of(misfit.groups(), [&](const ErrorGroup& group) {
    Vector left = misfit.standardised(group, residuals);
    const Vector allowed = misfit.standardised(group, of_grid);
    for (std::size_t k = 0; k < left.size(); ++k) left[k] /= std::hypot(1, allowed[k]);
    return group.is_stated && max(group.assumed(), rms(left)) < judged::poor_misfit;
  });
}

/// The best explanation, and those that the data cannot tell from it; or nothing, if the latent
/// terms are the best.
std::string blame_suspects(OuterLoop& fit, OuterLoop& whole, const Experiment& experiment,
                           Runs& runs) {
  const double as_given = cost_of(fit, Minimum{fit});
  std::vector<std::pair<double, std::string>> guilty;
  for (const Suspect& suspect : find_suspects(fit, experiment)) {
    refit(runs, suspect.mended, [&](OuterLoop& mended) {
      const Minimum minimum{mended};
      const double cost = cost_of(mended, minimum) - 2 * suspect.log_scale;
      // A fit that leaves the error next to nothing has only found a better minimum.
      const bool is_idle =
          suspect.frees_an_error &&
          square(mended.point().x.back()) < judged::decisive_cost * minimum.variances.back();
      // Rows that still err together would count a chance gain many times over.
      const double copies =
          std::ranges::max(mended.assumed().misfit().groups(), {}, &ErrorGroup::correlation)
              .correlation;
      if (cost + copies * judged::decisive_cost < as_given && !is_idle &&
          !Merit{mended}.is_unnatural)
        guilty.emplace_back(cost, suspect.describe(mended.predictor().inputs));
    });
  }
  std::ranges::sort(guilty);
  if (&whole != &fit && !guilty.empty()) {
    const double cost = cost_of(whole, Minimum{whole});
    if (cost < guilty[0].first) return {};
    guilty.emplace_back(
        cost,
        "the river departs from the model, as by an n that changes along it or with the stage");
  }
  std::string text;
  for (const auto& [cost, mistake] : guilty) {
    if (cost < guilty[0].first + judged::decisive_cost)
      text += (text.empty() ? "" : ". Or else ") + mistake;
  }
  return text;
}

/// What no posterior that the bands describe would give; or nothing.
std::string fault_of_estimates(OuterLoop& fit, const Result& result) {
  const Problem& problem = fit.problem();
  const char* advice =
      problem.unknowns.inflow()
          ? "give a first guess of the inflow with the hydrograph's shape, and check the datums"
          : "check the first guesses, the datums and the stated errors";
  const Vector& deviations = fit.predictor().inputs.biases;
  for (std::size_t k = 0; k < deviations.size(); ++k) {
    if (abs(deviations[k]) > judged::gross_error)
      return fmt::format("the fit corrects {} by {:.0f} times its stated error; {}",
                         problem.biases[k].name, abs(deviations[k]), advice);
  }
  const Vector& bed = fit.predictor().inputs.model.bed;
  const double relief = std::ranges::max(bed) - std::ranges::min(bed);
  if (result.bed_sd_mean > 10 * (problem.model.scheme.depth + relief))
    return fmt::format("the fit is too sensitive for its bands to mean anything; {}", advice);
  for (const Estimate* estimate : {&result.bed, &result.mean_manning, &result.inflow}) {
    const Vector& values =
        estimate == &result.mean_manning ? Vector{result.manning} : estimate->value;
    std::size_t outside = 0;
    for (std::size_t i = 0; i < estimate->low.size(); ++i) {
      const double margin = 0.05 * (estimate->high[i] - estimate->low[i]) + 1e-6 * abs(values[i]);
      outside +=
          values[i] < estimate->low[i] - margin || values[i] > estimate->high[i] + margin ? 1 : 0;
    }
    if (2 * outside > estimate->low.size())
      return fmt::format("the fit lies outside its own bands; {}", advice);
  }
  return {};
}

}  // namespace

Verdict judge(OuterLoop& rigid, OuterLoop& whole, const Experiment& experiment, Runs& runs,
              const Result& result) {
  const Problem& problem = rigid.problem();
  if (!problem.contradiction.empty() && !fits_near_first_guess(rigid))
    return {problem.contradiction, true};
  if (result.status == Status::max_iterations) return {};
  if (const char* key = binding_bound(rigid)) return {blame_bound(rigid, runs, key), true};
  if (!rigid.assumed().has_prior()) return {};
  if (const Merit merit{rigid};
      merit.is_poor && problem.observations && (merit.is_strange || !is_poor_by_its_grid(rigid))) {
    try {
      if (std::string cause = blame_suspects(rigid, whole, experiment, runs); !cause.empty())
        return {std::move(cause), true};
    } catch (const SolveError&) {  // The fit stands without a diagnosis.
    }
  }
  if (std::string fault = fault_of_estimates(whole, result); !fault.empty())
    return {std::move(fault)};
  const Merit merit{whole};
  if (merit.is_unnatural)
    return {fmt::format("no river has n = {:.2g}; check the units, the widths and the discharge",
                        merit.manning)};
  if (merit.worst_scatter > judged::gross_error)
    return {fmt::format(
        "the {} misfit is {:.0f} times its stated error, and no usual mistake explains it; "
        "check the data, the ends and that error",
        kinds[index_of(merit.worst_kind)].name, merit.worst_scatter)};
  return {};
}

}  // namespace thalweg
