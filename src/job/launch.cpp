#include "thalweg/job/launch.hpp"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <optional>

namespace thalweg {
namespace {

/// The first of these variables that is set.
std::optional<long> number_in(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* text = std::getenv(name)) return std::strtol(text, nullptr, 10);
  }
  return std::nullopt;
}

/// The tasks of a further srun inherit the variable, but not the terminal.
bool is_in_srun_shell() {
  return std::getenv("SLURM_PTY_PORT") != nullptr && std::ifstream{"/dev/tty"}.is_open();
}

}  // namespace

Launch Launch::detect() {
  const auto rank = number_in({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"});
  if (!number_in({"OMPI_COMM_WORLD_RANK"}) && is_in_srun_shell()) return {};
  const auto size = number_in({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
  if (rank) return {.has_peers = size != 1, .is_first = rank == 0};
  const bool is_task = number_in({"SLURM_TASK_PID"}) == getpid();
  return {.unconnected_copies = is_task ? static_cast<int>(size.value_or(1)) : 1};
}

}  // namespace thalweg
