#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/progress_bar.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/infer/column_server.hpp"
#include "thalweg/infer/inversion.hpp"
#include "thalweg/job/job.hpp"
#include "thalweg/setup/read_sections.hpp"

namespace thalweg {
namespace {

/// A member's own trouble marks it failed; trouble with the machine ends the job.
Result run_member(Study& study, MemberTask& task, bool logs_iterations) {
  const auto seconds = [start = Clock::now(),
                        earlier = std::fmax(task.progress.number("seconds"), 0)] {
    return earlier + seconds_since(start);
  };
  Monitor monitor{.resume = std::move(task.progress), .helpers = task.helpers};
  if (logs_iterations) monitor.on_iteration = print_iteration;
  monitor.on_progress = [&](const std::function<Record()>& progress) {
    task.current_progress = [&seconds, progress] {
      Record timed = progress();
      timed.put("seconds", seconds());
      return timed;
    };
  };
  monitor.on_notice = [&](const std::string& text) {
    print_warning(fmt::format("member {}: {}", task.member, text));
  };
  try {
    Problem problem = study.problem(task.member, Task::invert);
    problem.model.heartbeat = task.heartbeat;
    Result result = invert(problem, monitor);
    if (study.sweep.size() == 1)
      add_geometry_file(study.sweep.deck_of(study.deck, task.member), study.sources, result);
    result.seconds = seconds();
    if (result.progress) result.progress->put("seconds", result.seconds);
    return result;
  } catch (const std::system_error&) {
    throw;
  } catch (const std::runtime_error& error) {
    return {.status = Status::failed, .message = error.what(), .seconds = seconds()};
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(fmt::format(
        "member {} ran out of memory; see thalweg check, and inversion.memory", task.member));
  }
}

void present(const ResultSet& results, const Study& study, const Arguments& arguments) {
  publish(arguments.output_folder(), results);
  const Result first = results.member(0);
  if (results.factors.empty()) {
    print_warnings_of(first, study.sources.warnings);
    if (!arguments.quiet && first.status != Status::failed) print_outcome(first);
  } else {
    if (!arguments.quiet) print_table(results);
    print_warnings_of(results);
  }
  if (!arguments.quiet) fmt::print("Results are in {}\n", arguments.output_folder().string());
}

/// The rest of a simulation is replaced, and its flow would pass for the inversion's.
void remove_simulated_flow(const fs::path& folder, const Study& study) {
  const fs::path flow = folder / "flow.csv";
  const CheckpointPaths paths{folder};
  std::error_code absent;
  const auto is_flow = [&](const auto& account) {
    return fs::equivalent(account.first, flow, absent);
  };
  if (fs::exists(folder / "results.h5", absent) && fs::exists(paths.lock(), absent) &&
      !fs::exists(paths.manifests()[0], absent) &&
      std::ranges::none_of(study.sources.accounts, is_flow))
    fs::remove(flow, absent);
}

ExitStatus conclude(const Checkpoint& checkpoint, const Study& study, const Arguments& arguments) {
  const std::size_t pending = checkpoint.pending();
  std::size_t failed = 0;
  for (std::size_t member = 0; member < study.sweep.size(); ++member) {
    if (checkpoint.is_done(member) && checkpoint.label(member)->kind == EntryKind::failed &&
        ++failed <= 5) {
      fmt::print(stderr, "thalweg: error: member {} failed: {}\n", member,
                 to_result(checkpoint.result(member)).message);
    }
  }
  if (failed > 5) fmt::print(stderr, "thalweg: error: {} members failed in all\n", failed);
  if (pending > 0 && !arguments.shard)
    throw std::runtime_error(
        "some members were run but not saved; the results folder must be shared by all nodes");
  if (pending == 0) {
    present(checkpoint.results(), study, arguments);
  } else if (!arguments.quiet) {
    fmt::print("This shard is done. The last to finish writes the results; members left: {}\n",
               pending);
  }
  return failed > 0 ? exit_failed : exit_finished;
}

}  // namespace

ExitStatus run_invert(const Arguments& arguments, const World& world) {
  Study study = Study::shared(arguments, world, Task::invert);
  const bool single = study.sweep.shapes().empty();
  if (world.is_root() && world.size() > 1 && !world.allows_threads()) {
    print_warning(
        "this MPI refuses threads, so rank 0 hands out members between its own steps, and only "
        "the launcher can notice a dead rank");
  }
  world.on_root([&] {
    study.protect_sections(arguments.output_folder(), Task::invert);
    remove_simulated_flow(arguments.output_folder(), study);
    return std::string{};
  });
  ProgressBar bar;
  Job job{world,
          {.folder = arguments.output_folder(),
           .shard = arguments.shard,
           .fresh = arguments.fresh,
           .interval = study.deck.get("checkpoint.interval").number(),
           .warn = print_warning,
           .show_progress =
               [&](std::size_t done, std::size_t total) {
                 if (!single && !arguments.quiet) bar.show(done, total);
               }},
          [&](const Manifest* earlier) {
            return Manifest::describe(study.deck, study.sweep, study.sources, arguments.petsc,
                                      earlier);
          }};
  std::optional<ColumnServer> server;
  std::size_t served = 0;
  job.run([&](MemberTask& task) { return run_member(study, task, single && !arguments.quiet); },
          [&](std::size_t member, const Record& request, const std::function<void()>& heartbeat) {
            if (!server || member != served) {
              Problem problem = study.problem(served = member, Task::invert);
              problem.model.heartbeat = heartbeat;
              server.emplace(problem);
            }
            return server->answer(request);
          });
  server.reset();
  bar.clear();
  const std::string verdict = world.on_root([&] {
    if (job.members_left() > 0) throw Stopped{};
    ExitStatus status = exit_finished;
    if (!arguments.defers_results)
      job.inspect(
          [&](const Checkpoint& checkpoint) { status = conclude(checkpoint, study, arguments); });
    return std::to_string(status);
  });
  return static_cast<ExitStatus>(std::stoi(verdict));
}

}  // namespace thalweg
