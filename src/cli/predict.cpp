#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/core/hash.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/job/shared_pieces.hpp"
#include "thalweg/job/stop.hpp"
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
  double beyond = NAN;
  for (std::size_t k = place; k < depths.size(); k += forecast.x.size())
    beyond = std::fmax(beyond, forecast.beyond[k]);
  if (!std::isnan(beyond))
    fmt::print("  discharge  up to {:.2f} times the largest that was fitted there\n", beyond);
}

/// Descent and earlier releases keep no draws, nor do a study's members, and other cells have
/// others.
Result fit_with_draws(Problem problem) {
  problem.use_gauss_newton();
  problem.uncertainty = problem.output.details = true;
  problem.output.is_of_study = problem.output.histories = false;
  return invert(std::move(problem));
}

std::vector<std::string> doubts_of(const Result& fit) {
  std::vector<std::string> doubts;
  if (!fit.doubt.empty()) doubts.push_back("the forecast is not to be trusted: " + fit.doubt);
  if (fit.status != Status::converged)
    doubts.push_back("the forecast is from a fit that has not converged: " + fit.message);
  return doubts;
}

/// One member's river and scenarios, whose work counts to a heartbeat that may be set later.
class MemberForecasts {
 public:
  MemberForecasts(Study& study, std::size_t member) : problem{study.problem(member, Task::invert)} {
    problem.model.heartbeat = [this] { heartbeat(); };
    scenarios = read_scenarios(study.sweep.deck_of(study.deck, member), study.sources, problem);
  }
  MemberForecasts(const MemberForecasts&) = delete;

  const Forecaster& of(std::size_t scenario) {
    if (!rivers_) {
      problem.use_gauss_newton();
      rivers_.emplace(problem, fit);
    }
    return forecasters_.try_emplace(scenario, problem, fit, *rivers_, scenarios[scenario])
        .first->second;
  }

  std::function<void()> heartbeat = throw_if_stop_requested;
  Problem problem;
  std::vector<Scenario> scenarios;
  Result fit;

 private:
  std::optional<DrawnRivers> rivers_;
  std::map<std::size_t, Forecaster> forecasters_;
};

/// The ranks share the draws of each scenario.
void predict_one(Study& study, const Arguments& arguments, const World& world, SharedPieces pieces,
                 Result stored) {
  MemberForecasts own{study, 0};
  own.fit = to_result(decode(world.on_root([&] {
    if (stored.draws.empty() || !has_centres(own.problem.model.mesh, stored.x)) {
      print_warning("the stored fit has no draws for these cells, so it is made again");
      stored = fit_with_draws(own.problem);
    }
    std::ranges::for_each(doubts_of(stored), print_warning);
    return encode(to_record(std::move(stored)));
  })));
  const std::size_t draws = own.fit.draw_index.size();
  pieces.count = own.scenarios.size() * draws;
  pieces.identity = Hash{}.add(pieces.identity).add(own.fit.draws).as_number();
  const auto solve = [&](std::size_t piece, const std::function<void()>& heartbeat) {
    own.heartbeat = heartbeat;
    return own.of(piece / draws).solve(piece % draws);
  };
  pieces.run(world, solve, [&](const SharedPieces::Pieces& solved) {
    own.heartbeat = throw_if_stop_requested;
    publish_forecasts(arguments.output_folder(), own.scenarios.size(), [&](std::size_t k) {
      const FlowForecast forecast =
          own.of(k).conclude([&](std::size_t draw) { return solved(k * draws + draw); });
      for (const std::string& warning : forecast.warnings)
        print_warning(fmt::format("[predict {}]: {}", forecast.name, warning));
      if (!arguments.quiet) print_forecast(forecast);
      return prediction_rows(forecast, arguments.member.value_or(0));
    });
  });
}

/// Its "rows" of the file and its "warnings", or its "failure".
Record predict_member(Study& study, std::size_t member, const std::function<void()>& heartbeat) {
  Record done;
  try {
    MemberForecasts own{study, member};
    own.heartbeat = heartbeat;
    own.fit = fit_with_draws(own.problem);
    std::vector<std::string> warnings = doubts_of(own.fit);
    for (std::size_t k = 0; k < own.scenarios.size(); ++k) {
      const FlowForecast forecast =
          own.of(k).conclude(std::bind_front(&Forecaster::solve, &own.of(k)));
      warnings.insert(warnings.end(), forecast.warnings.begin(), forecast.warnings.end());
      done.texts["rows"] += prediction_rows(forecast, member);
    }
    done.put("warnings", fmt::to_string(fmt::join(warnings, "; ")));
  } catch (const SolveError& error) {
    return {.texts = {{"failure", error.what()}}};
  }
  return done;
}

/// The ranks share the members. Returns, on rank 0, how many have failed.
std::size_t predict_members(Study& study, const Arguments& arguments, const World& world,
                            SharedPieces pieces) {
  constexpr std::size_t most_shown = 5;
  pieces.count = study.sweep.size();
  std::size_t failed = 0;
  std::size_t warned = 0;
  pieces.run(world, std::bind_front(predict_member, std::ref(study)),
             [&](const SharedPieces::Pieces& solved) {
               publish_forecasts(arguments.output_folder(), pieces.count, [&](std::size_t member) {
                 const Record done = solved(member);
                 if (const std::string& why = done.text("failure");
                     !why.empty() && ++failed <= most_shown)
                   fmt::print(stderr, "thalweg: error: member {} failed: {}\n", member, why);
                 if (const std::string& said = done.text("warnings");
                     !said.empty() && ++warned <= most_shown)
                   print_warning(fmt::format("member {}: {}", member, said));
                 return done.text("rows");
               });
             });
  if (std::max(failed, warned) > most_shown)
    print_warning(
        fmt::format("in all, {} members have no forecast, and {} have warnings", failed, warned));
  return failed;
}

}  // namespace

ExitStatus run_predict(const Arguments& arguments, const World& world) {
  Study study = Study::shared(arguments, world, Task::invert);
  const fs::path folder = arguments.output_folder();
  std::optional<Result> fit;
  const std::string identity = world.on_root([&] {
    if (study.deck.scenarios().empty())
      throw InputError({arguments.target}, "the deck has nothing to predict",
                       "add [predict NAME], and under it keys such as left.discharge = 200");
    const bool is_single = study.sweep.size() == 1;
    if (is_single) fit = read_stored_fit(folder, study.deck, study.sweep, study.sources);
    if (is_single && !fit)
      throw InputError({folder.string()}, "there is no fit here to predict from",
                       "run thalweg invert first, or name its folder with -o");
    const std::set<std::string> printed = study.sources.warnings;
    read_scenarios(study.sweep.deck_of(study.deck, 0), study.sources,
                   study.problem(0, Task::invert));
    for (const std::string& warning : study.sources.warnings) {
      if (!printed.contains(warning)) print_warning(warning);
    }
    const Provenance made_by = study.provenance();
    return study.deck.resolved_text() + made_by.commit + made_by.inputs;
  });
  const SharedPieces pieces{CheckpointPaths{folder}.folder / "forecast",
                            Hash{}.add(identity).as_number()};
  std::size_t failed = 0;
  if (study.sweep.size() == 1) {
    predict_one(study, arguments, world, pieces, std::move(fit).value_or(Result{}));
  } else {
    failed = predict_members(study, arguments, world, pieces);
  }
  if (world.is_root() && !arguments.quiet)
    fmt::print("The forecasts are in {}\n", (folder / "predictions.csv").string());
  return failed > 0 ? exit_failed : exit_finished;
}

}  // namespace thalweg
