#include "thalweg/ensemble/launch.hpp"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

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

/// All but those that say where the libraries are installed.
bool belongs_to_a_launch(const std::string& name) {
  if (name.find("_mca_base_") != std::string::npos || name == "PMIX_INSTALL_PREFIX") return false;
  return name.starts_with("SLURM") || name.starts_with("PMI") || name.starts_with("OMPI_") ||
         name.starts_with("ORTE_");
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

void isolate_from_launchers() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string assignment = *entry;
    names.push_back(assignment.substr(0, assignment.find('=')));
  }
  for (const std::string& name : names) {
    if (belongs_to_a_launch(name)) unsetenv(name.c_str());
  }
  setenv("OMPI_MCA_pml", "ob1", 1);
  setenv("OMPI_MCA_btl", "self", 1);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 1);
  // All lone runs of a user would share one session folder, which the first to end removes.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 1);
}

}  // namespace thalweg
