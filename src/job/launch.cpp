#include "thalweg/job/launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <mpi.h>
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

/// In these cases MPI_Init may abort, with words that help no one.
bool is_foreign_launcher() {
  [[maybe_unused]] const bool speaks_pmix =
      number_in({"OMPI_COMM_WORLD_RANK", "PMIX_RANK"}).has_value();
#if defined(OPEN_MPI)
  return !speaks_pmix && number_in({"MPI_LOCALNRANKS"});  // MPICH's mpiexec
#elif defined(MPICH) && !defined(I_MPI_VERSION) && !defined(CRAY_MPICH_VERSION)
  return speaks_pmix && !number_in({"PMI_RANK"}) && dlsym(RTLD_DEFAULT, "PMIx_Init") == nullptr;
#else
  return false;
#endif
}

#ifdef OPEN_MPI
constexpr const char* own_mpi = "Open MPI";
constexpr const char* own_protocol = "pmix";
#else
constexpr const char* own_mpi = "MPICH";
constexpr const char* own_protocol = "pmi2";
#endif

}  // namespace

Launch Launch::detect() {
  const auto rank = number_in({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"});
  const auto mpirun_size = number_in({"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"});
  if (!mpirun_size && is_in_srun_shell()) return {};
  const auto size = number_in({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
  if (!rank && number_in({"SLURM_TASK_PID"}) != getpid()) return {};
  return {.has_peers = rank && size != 1 && !is_foreign_launcher(),
          .is_first = rank.value_or(0) == 0,
          .copies = static_cast<int>(size.value_or(1)),
          .is_by_srun = !mpirun_size && number_in({"SLURM_TASK_PID"})};
}

std::string Launch::unconnected_warning() const {
  return fmt::format(
      "{} started {} copies that each run alone; for them to share a study, {}",
      is_by_srun ? "srun" : "the launcher", copies,
      is_by_srun ? fmt::format("give srun --mpi={}", own_protocol)
                 : fmt::format("use the mpirun of the MPI that Thalweg was built with, which is {}",
                               own_mpi));
}

}  // namespace thalweg
