#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/members.hpp"
#include "thalweg/cli/publish.hpp"

namespace thalweg {
namespace {

void present(const ResultSet& results, const Study& study, const Arguments& arguments) {
  publish(arguments.output_folder(), results);
  const Result first = results.member(0);
  if (results.factors.empty()) {
    print_warnings_of(first, study.sources.warnings);
    if (!arguments.quiet && first.status != Status::failed) {
      print_outcome(first);
      for (const OutcomeColumn& outcome : results.outcomes) {
        if (std::isnan(outcome.values[0])) continue;
        fmt::print("  outcome    {} {:.6g}{}\n", outcome.name, outcome.values[0],
                   outcome.unit == "1" ? "" : " " + outcome.unit);
      }
    }
  } else {
    if (!arguments.quiet) print_table(results);
    print_warnings_of(results);
  }
  if (!arguments.quiet) fmt::print("Results are in {}\n", arguments.output_folder().string());
}

ExitStatus conclude(const Job& job, const Checkpoint& checkpoint, const Study& study,
                    const Arguments& arguments) {
  const std::size_t pending = checkpoint.pending();
  const bool has_failures = report_failures(job, checkpoint);
  if (pending > 0 && !arguments.shard)
    throw std::runtime_error(
        "some members were run but not saved; the results folder must be shared by all nodes");
  if (pending == 0) {
    present(checkpoint.results(), study, arguments);
  } else if (!arguments.quiet) {
    fmt::print("This shard is done. The last to finish writes the results; members left: {}\n",
               pending);
  }
  return has_failures ? exit_failed : exit_finished;
}

}  // namespace

ExitStatus run_invert(const Arguments& arguments, const World& world) {
  Study study = Study::shared(arguments, world, Task::invert);
  return run_members(study, arguments, world, {}, [&](const Job& job) {
    ExitStatus status = exit_finished;
    if (!arguments.defers_results)
      job.inspect([&](const Checkpoint& done) { status = conclude(job, done, study, arguments); });
    return status;
  });
}

}  // namespace thalweg
