#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/job/stored_fit.hpp"
#include "thalweg/setup/read_scenarios.hpp"

namespace thalweg {
namespace {

/// Where and when the water is deepest.
void print_forecast(const FlowForecast& forecast) {
  const Vector& depths = forecast.value[index_of(Kind::depth)];
  const auto row = static_cast<std::size_t>(std::ranges::max_element(depths) - depths.begin());
  const std::size_t place = row % forecast.x.size();
  const std::size_t level = index_of(Kind::level);
  const std::string& station = forecast.labels[place].station;
  fmt::print("{}\n  level      {:.3f} m, 95% between {:.3f} and {:.3f}, where it is deepest: {}\n",
             forecast.name, forecast.value[level][row], forecast.low[level][row],
             forecast.high[level][row],
             station.empty() ? fmt::format("x = {:.6g} m", forecast.x[place])
                             : "river station " + station);
  if (!std::isnan(forecast.beyond[row]))
    fmt::print("  discharge  {:.2f} times the largest that was fitted there\n",
               forecast.beyond[row]);
}

/// A study's members, descent and earlier releases keep no draws, and other cells have others.
Result fit_with_draws(Problem problem) {
  print_warning("the stored fit has no draws for these cells, so it is made again");
  problem.use_gauss_newton();
  problem.uncertainty = problem.output.details = true;
  problem.output.is_of_study = problem.output.histories = false;
  return invert(std::move(problem));
}

}  // namespace

ExitStatus run_predict(const Arguments& arguments) {
  Study study{arguments};
  if (study.deck.scenarios().empty())
    throw InputError({arguments.target}, "the deck has nothing to predict",
                     "add [predict NAME], and under it keys such as left.discharge = 200");
  if (study.sweep.size() > 1)
    print_warning("predict is for the first member of [sweep] alone; --member chooses another");
  const fs::path folder = arguments.output_folder();
  std::optional<Result> fit = read_stored_fit(folder, study.deck, study.sweep, study.sources);
  if (!fit)
    throw InputError({folder.string()}, "there is no fit here to predict from",
                     "run thalweg invert first, or name its folder with -o");
  Problem problem = study.problem(0, Task::invert);
  const std::vector<Scenario> scenarios =
      read_scenarios(study.sweep.deck_of(study.deck, 0), study.sources, problem);
  for (const std::string& warning : study.sources.warnings) print_warning(warning);
  if (fit->draws.empty() || !has_centres(problem.model.mesh, fit->x)) {
    fit = fit_with_draws(problem);
    problem.use_gauss_newton();
  }
  if (!fit->doubt.empty()) print_warning("the forecast is not to be trusted: " + fit->doubt);
  if (fit->status != Status::converged)
    print_warning("the forecast is from a fit that has not converged: " + fit->message);
  const std::vector<FlowForecast> forecasts = make_forecasts(problem, *fit, scenarios);
  publish_forecasts(folder, forecasts);
  for (const FlowForecast& forecast : forecasts) {
    for (const std::string& warning : forecast.warnings)
      print_warning(fmt::format("[predict {}]: {}", forecast.name, warning));
    if (!arguments.quiet) print_forecast(forecast);
  }
  if (!arguments.quiet)
    fmt::print("The forecasts are in {}\n", (folder / "predictions.csv").string());
  return exit_finished;
}

}  // namespace thalweg
