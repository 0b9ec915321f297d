#include "thalweg/cli/members.hpp"

#include <fmt/format.h>

#include "thalweg/cli/console.hpp"
#include "thalweg/cli/progress_bar.hpp"
#include "thalweg/invert/replicates.hpp"
#include "thalweg/setup/model_copy.hpp"

namespace thalweg {
namespace {

/// The pilot of the last member that had one.
class KeptPilot {
 public:
  explicit KeptPilot(const Study& study)
      : may_be_asked_{study.deck.find(key) != nullptr ||
                      std::ranges::count(study.sweep.settings(0), key, &Setting::name) > 0} {}

  bool is_asked_for(const Study& study, std::size_t member) const {
    return may_be_asked_ && study.sweep.deck_of(study.deck, member).find(key) != nullptr;
  }

  Result replicate(Study& study, const MemberTask& task, const Monitor& monitor) {
    Deck deck = study.sweep.deck_of(study.deck, task.member);
    const auto seed = static_cast<std::uint64_t>(deck.get("twin.seed").integer());
    deck.set({"twin.seed", "0", {}});
    if (const std::string own = deck.resolved_text(); own != deck_) {
      deck_.clear();
      Problem problem = study.problem(task.member, Task::invert);
      problem.model.heartbeat = task.heartbeat;
      replicates_.emplace(std::move(problem));
      deck_ = own;
    }
    return replicates_->with_seed(seed, task.heartbeat, monitor);
  }

 private:
  static constexpr const char* key = "twin.pilot_seed";

  bool may_be_asked_;  // Most studies are thus spared a copy of each member's deck.
  std::string deck_;
  std::optional<Replicates> replicates_;
};

/// A member's own trouble marks it failed; trouble with the machine ends the job.
Result run_member(Study& study, MemberTask& task, KeptPilot& pilot, bool logs_iterations) {
  Monitor monitor{.resume = task.progress};
  if (logs_iterations && !task.is_helping) {
    monitor.on_iteration = print_iteration;
    monitor.on_stage = [](const std::string& text) { fmt::print("  {}\n", text); };
  }
  monitor.on_progress = [&](const std::function<Record()>& progress) {
    task.current_progress = progress;
  };
  monitor.on_notice = [&](const std::string& text) {
    if (!task.is_helping) print_warning(fmt::format("member {}: {}", task.member, text));
  };
  try {
    if (pilot.is_asked_for(study, task.member)) return pilot.replicate(study, task, monitor);
    Problem problem = study.problem(task.member, Task::invert);
    problem.model.heartbeat = task.heartbeat;
    Result result;
    task.together([&](Record progress) {
      monitor.resume = std::move(progress);
      result = invert(problem, monitor);
    });
    if (study.sweep.size() == 1 && !task.is_helping)
      add_model_copy(study.sweep.deck_of(study.deck, task.member), study.sources, problem, result);
    return result;
  } catch (const std::system_error&) {
    throw;
  } catch (const std::runtime_error& error) {
    return {.status = Status::failed, .message = error.what()};
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(fmt::format(
        "member {} ran out of memory; see thalweg check, and inversion.memory", task.member));
  }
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

}  // namespace

ExitStatus run_members(Study& study, const Arguments& arguments, const World& world,
                       std::vector<std::size_t> only,
                       const std::function<ExitStatus(const Job&)>& conclude) {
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
           .retries = arguments.retries,
           .only = std::move(only),
           .member_time = study.deck.number_if_set("sweep.member_time").value_or(HUGE_VAL),
           .deck = arguments.target,
           .interval = study.deck.get("checkpoint.interval").number(),
           .warn = print_warning,
           .show_progress =
               [&](std::size_t done, std::size_t total) {
                 if (!single && !arguments.quiet) bar.show(done, total);
               }},
          [&](const Manifest* earlier) {
            Manifest manifest = Manifest::describe(study.deck, study.sweep, study.sources,
                                                   arguments.petsc, earlier);
            manifest.provenance.add(study.provenance());
            return manifest;
          }};
  KeptPilot pilot{study};
  job.run(
      [&](MemberTask& task) { return run_member(study, task, pilot, single && !arguments.quiet); });
  bar.clear();
  const std::string verdict = world.on_root([&] {
    if (job.members_left() > 0) throw Stopped{};
    return std::to_string(conclude(job));
  });
  return static_cast<ExitStatus>(std::stoi(verdict));
}

bool report_failures(const Job& job, const Checkpoint& checkpoint) {
  constexpr std::size_t most_shown = 5;
  std::size_t failed = 0;
  for (std::size_t member = 0; member < checkpoint.size(); ++member) {
    if (checkpoint.has_failed(member) && ++failed <= most_shown) {
      fmt::print(stderr, "thalweg: error: member {} failed: {}\n", member,
                 checkpoint.stored(member).text("message"));
    }
  }
  if (failed == 0) return false;
  if (failed > most_shown)
    fmt::print(stderr, "thalweg: error: {} members failed in all; thalweg status lists them\n",
               failed);
  if (job.old_failures() > 0)
    fmt::print(stderr,
               "  Old failures, from an earlier run, that were not tried again: {} of {}.\n",
               job.old_failures(), failed);
  fmt::print(stderr, "  fix: mend the cause, and run again with --retry{}\n",
             checkpoint.size() > 1 ? "; or replace the value that fails in [sweep]" : "");
  return true;
}

}  // namespace thalweg
