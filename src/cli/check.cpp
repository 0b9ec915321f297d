#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/invert/gradient_check.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_scenarios.hpp"

namespace thalweg {
namespace {

ExitStatus check_gradient(Problem problem) {
  if (problem.model.scheme.limiter == Limiter::superbee) {
    fmt::print("# superbee has kinks, so the gradient is tested with the smooth limiter\n");
    problem.model.scheme.limiter = Limiter::smooth;
  }
  const TaylorTest test = test_gradient(problem);
  fmt::print("# {:>10} {:>12} {:>12} {:>6}\n", "step", "change", "remainder", "order");
  for (const TaylorTest::Row& row : test.rows) {
    fmt::print("# {:10.2e} {:12.4e} {:12.4e} {:>6}\n", row.step, row.change, row.remainder,
               std::isnan(row.order) ? "" : fmt::format("{:.2f}", row.order));
  }
  if (!test.passed()) {
    throw SolveError(
        fmt::format("the Taylor remainder has order {:.2f}, not 2: the gradient is wrong, or the "
                    "first guess sits "
                    "on a kink, such as a bed exactly at the initial level",
                    test.order));
  }
  fmt::print("# the gradient passes: {}\n", std::isnan(test.order)
                                                ? "the remainder is rounding alone"
                                                : fmt::format("order {:.2f}", test.order));
  return exit_finished;
}

}  // namespace

ExitStatus run_check(const Arguments& arguments) {
  Study study{arguments};
  const Task task = arguments.gradient ? Task::invert : task_of(study.sweep.deck_of(study.deck, 0));
  if (!study.deck.scenarios().empty())
    read_scenarios(study.sweep.deck_of(study.deck, 0), study.sources, study.problem(0, task));
  study.validate(task);
  if (!arguments.quiet) {
    Deck shown = study.deck;
    if (shown.events().empty() &&
        is_steady_by_its_data(study.sweep.deck_of(study.deck, 0), study.sources, task))
      shown.set({"initial.state", "steady", {}});
    fmt::print("{}\n", shown.resolved_text());
    for (const auto& [file, account] : study.sources.accounts) {
      const std::string text = file + ": " + account.text();
      for (std::string_view lines = text; !lines.empty();) fmt::print("# {}\n", take_line(lines));
    }
    fmt::print("# members: {}\n# memory: about {:.0f} MB per rank at most\n", study.sweep.size(),
               study.memory(task) / 1e6);
  }
  return arguments.gradient ? check_gradient(study.problem(0, task)) : exit_finished;
}

}  // namespace thalweg
