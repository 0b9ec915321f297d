#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"

namespace thalweg {
namespace {

ExitStatus run_alone(const Arguments& arguments) {
  const std::string& command = arguments.command;
  if (command == "simulate") return run_simulate(arguments);
  if (command == "check") return run_check(arguments);
  if (command == "example") return run_example(arguments);
  if (command == "keys") fmt::print("{}", key_reference());
  if (command == "help") fmt::print("{}\n", usage());
  if (command == "version") fmt::print("thalweg {}\n", THALWEG_VERSION);
  return exit_finished;
}

/// Starts `world` if the command, or a launcher, needs MPI.
ExitStatus run(const std::vector<std::string>& words, std::optional<World>& world) {
  Arguments arguments;
  try {
    arguments = parse_arguments(words);
  } catch (const InputError&) {
    if (World::is_launched() && !world.emplace(arguments.petsc).is_root()) return exit_bad_input;
    throw;
  }
  if (arguments.command == "invert") return run_invert(arguments, world.emplace(arguments.petsc));
  if (arguments.command != "check" && !World::is_launched()) return run_alone(arguments);
  const std::string status =
      world.emplace(arguments.petsc).on_root([&] { return std::to_string(run_alone(arguments)); });
  return static_cast<ExitStatus>(std::stoi(status));
}

}  // namespace
}  // namespace thalweg

int main(int count, char** words) {
  using namespace thalweg;
  setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);  // A batch log is read while it grows.
  // It outlives the handlers: a launcher ends all ranks once one has left, message or not.
  std::optional<World> world;
  try {
    return run({words + 1, words + count}, world);
  } catch (const RootFailed& failure) {
    return failure.bad_input ? exit_bad_input : exit_failed;
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return exit_bad_input;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "thalweg: error: %s\n", error.what());
    return exit_failed;
  }
}
