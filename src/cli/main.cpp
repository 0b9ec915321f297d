#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/job/launch.hpp"
#include "thalweg/job/stop.hpp"

namespace thalweg {
namespace {

ExitStatus run_alone(const Arguments& arguments) {
  const std::string& command = arguments.command;
  if (command == "simulate") return run_simulate(arguments);
  if (command == "plan") return run_plan(arguments);
  if (command == "check") return run_check(arguments);
  if (command == "status") return run_status(arguments);
  if (command == "collect") return run_collect(arguments);
  if (command == "report") return run_report(arguments);
  if (command == "example") return run_example(arguments);
  if (command == "keys") fmt::print("{}", key_reference());
  if (command == "help") fmt::print("{}\n", usage());
  if (command == "version") fmt::print("thalweg {}\n", THALWEG_VERSION);
  return exit_finished;
}

/// Only `invert`, `estimate` and `predict` run on all ranks. For other commands, the first rank's
/// status is the job's.
ExitStatus run(const std::vector<std::string>& words, std::optional<World>& world) {
  const Launch launch = Launch::detect();
  Arguments arguments;
  try {
    arguments = parse_arguments(words);
  } catch (const InputError&) {
    if (!launch.is_first) return exit_finished;
    throw;
  }
  const bool runs_members = is_one_of(arguments.command, "invert estimate predict");
  if (runs_members || arguments.command == "simulate") listen_for_stop(arguments.wall_time);
  if (runs_members) {
    world.emplace(arguments.petsc, launch.has_peers);
    if (launch.copies > world->size() && !arguments.shard)
      print_warning(launch.unconnected_warning());
    if (arguments.command == "predict") return run_predict(arguments, *world);
    return (arguments.command == "invert" ? run_invert : run_estimate)(arguments, *world);
  }
  if (!launch.is_first) return exit_finished;
  if (arguments.gradient || arguments.command == "plan")
    world.emplace(arguments.petsc, false);  // PETSc holds the histories.
  return run_alone(arguments);
}

ExitStatus run_and_report(const std::vector<std::string>& words, std::optional<World>& world) {
  try {
    return run(words, world);
  } catch (const RootEnded& end) {
    if (end.cause == RootEnded::stop) return exit_stopped;
    return end.cause == RootEnded::bad_input ? exit_bad_input : exit_failed;
  } catch (const Stopped&) {
    std::fputs("thalweg: stopped early; run the same command again to finish\n", stderr);
    return exit_stopped;
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return exit_bad_input;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "thalweg: error: %s\n", error.what());
    return exit_failed;
  }
}

}  // namespace
}  // namespace thalweg

int main(int count, char** words) {
  setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);  // A batch log is read while it grows.
  // It outlives the messages: a launcher ends all ranks once one has left.
  std::optional<thalweg::World> world;
  const int status = thalweg::run_and_report({words + 1, words + count}, world);
  if (world) world->finish(status);
  return status;
}
