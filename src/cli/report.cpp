// The figures are drawn by the Python package, for which this finds a Python.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/job/checkpoint.hpp"

namespace thalweg {
namespace {

/// The script's status when a package is missing.
constexpr int python_is_unfit = 69;

std::vector<std::string> python_candidates() {
  if (const char* chosen = std::getenv("THALWEG_PYTHON")) return {chosen};
  std::vector<std::string> candidates;
  const char* path = std::getenv("PATH");
  std::istringstream folders{fmt::format("{}:/usr/bin", path != nullptr ? path : "")};
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::string python = folder + "/python3";
    if (access(python.c_str(), X_OK) == 0 && std::ranges::count(candidates, python) == 0)
      candidates.push_back(python);
  }
  std::string of_build;
  if (std::getline(std::ifstream{shipped_files() / "interpreter"}, of_build) &&
      std::ranges::count(candidates, of_build) == 0)
    candidates.push_back(of_build);
  return candidates;
}

/// Nothing if the program cannot be started.
std::optional<int> run_program(std::vector<std::string> words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  int status = 0;
  if (posix_spawnp(&child, pointers[0], nullptr, nullptr, pointers.data(), environ) != 0 ||
      waitpid(child, &status, 0) < 0)
    return std::nullopt;
  return WIFEXITED(status) ? WEXITSTATUS(status) : exit_failed;
}

}  // namespace

ExitStatus run_report(const Arguments& arguments) {
  const fs::path folder = fs::absolute(arguments.target);
  const bool is_plan_alone =
      fs::exists(folder / "plan.csv") && !read_manifest(CheckpointPaths{folder});
  if (!is_plan_alone && !is_published(folder)) collect(arguments.target);
  const std::vector<std::string> pythons = python_candidates();
  for (const std::string& python : pythons) {
    const auto status =
        run_program({python, "-B", shipped_files() / "python/thalweg/report/__main__.py", folder});
    // A version manager's stand-in for a Python that it lacks ends as a shell would.
    if (!status || status == python_is_unfit || status == 127) continue;
    if (status != exit_finished) return status == exit_bad_input ? exit_bad_input : exit_failed;
    if (!arguments.quiet)
      fmt::print("Wrote {}\n", (fs::path{arguments.target} / "report.html").string());
    return exit_finished;
  }
  throw std::runtime_error(fmt::format(
      "a report needs Python 3.9 or later with matplotlib and h5py; tried: {}\n"
      "  fix: apt install python3-matplotlib python3-h5py, or pip install matplotlib h5py; "
      "THALWEG_PYTHON names the Python to use",
      fmt::join(pythons, ", ")));
}

}  // namespace thalweg
