#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/log_posterior.hpp"
#include "thalweg/job/stored_fit.hpp"
#include "thalweg/setup/read_plan.hpp"

namespace thalweg {
namespace {

void print_plan(const Plan& plan) {
  const auto cell = [](double value) {
    return std::isnan(value) ? "" : fmt::format("{:.6g}", value);
  };
  const auto print_row = [&](const std::string& rank, const Plan::Step& step) {
    const auto brief = [](double value) {
      return std::isnan(value) ? "" : fmt::format("{:#.3g}", value);
    };
    fmt::print("{:>4}  {:<10}{:>10}{:>10}{:>13}{:>12}{}{}\n", rank, step.kind, cell(step.x),
               cell(step.t), brief(step.bed_sd_mean), brief(step.manning_sd),
               std::isnan(step.level_sd) ? "" : fmt::format("{:>10}", brief(step.level_sd)),
               step.reach.empty() ? "" : "  " + step.reach);
  };
  fmt::print("rank  kind           x (m)     t (s)  bed_sd_mean  manning_sd{}{}\n",
             std::isnan(plan.before.level_sd) ? "" : "  level_sd",
             plan.reach.empty() ? "" : "  reach");
  print_row("now", plan.before);
  for (std::size_t k = 0; k < plan.steps.size(); ++k)
    print_row(std::to_string(k + 1), plan.steps[k]);
}

}  // namespace

ExitStatus run_plan(const Arguments& arguments) {
  Study study{arguments};
  if (study.sweep.size() > 1) print_warning("plan is for the first member of [sweep] alone");
  const fs::path folder = arguments.output_folder();
  std::optional<Result> fit = read_stored_fit(folder, study.deck, study.sweep, study.sources);
  const Problem problem = study.problem(0, fit ? Task::invert : Task::plan);
  const PlanRequest request = read_plan(study.sweep.deck_of(study.deck, 0), study.sources, problem);
  for (const std::string& warning : study.sources.warnings) print_warning(warning);
  // A study's members, descent and the first release keep no state, and other cells have another.
  if (fit && (fit->state.arrays.empty() || !has_centres(problem.model.mesh, fit->x)))
    fit = fit_with_state(problem);
  if (const std::string& doubt = fit ? fit->doubt : problem.contradiction; !doubt.empty())
    print_warning("the plan is not to be trusted: " + doubt);
  if (!fit && task_of(study.deck) == Task::invert)
    print_warning(
        folder.string() +
        " holds no fit, so the plan takes no data into account; run thalweg invert first");
  const Plan plan = make_plan(problem, fit ? &*fit : nullptr, request);
  publish_plan(folder, plan);
  if (arguments.quiet) return exit_finished;
  print_plan(plan);
  fmt::print("The plan, from {}, is in {}\n", fit ? "the fit" : "the first guess",
             (folder / "plan.csv").string());
  return exit_finished;
}

}  // namespace thalweg
