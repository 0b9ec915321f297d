#include "thalweg/core/petsc.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>

namespace thalweg {
namespace {

/// All but the variables that say where the libraries are installed.
bool belongs_to_a_launch(const std::string& name) {
  if (name.find("_mca_base_") != std::string::npos || name == "PMIX_INSTALL_PREFIX" ||
      name == "UCX_MODULE_DIR")
    return false;
  constexpr std::array starts{"SLURM", "PMI", "OMPI_", "ORTE_", "HYDI_", "MPI_LOCAL", "UCX_"};
  return std::ranges::any_of(starts, [&](const char* start) { return name.starts_with(start); });
}

/// With no launcher, daemon, network or session folder. The environment is left as it was.
void start_mpi_alone() {
  std::map<std::string, std::string> before;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    before[text.substr(0, text.find('='))] = text.substr(text.find('=') + 1);
  }
  for (const auto& [name, value] : before) {
    if (belongs_to_a_launch(name)) unsetenv(name.c_str());
  }
  setenv("OMPI_MCA_pml", "ob1", 1);
  setenv("OMPI_MCA_btl", "self", 1);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 1);
  // All lone runs of a user would share one session folder, which the first to end removes.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 1);
  // Nor need it survey the machine and its devices.
  setenv("HWLOC_SYNTHETIC", "package:1 core:1 pu:1", 1);
  setenv("HWLOC_PLUGINS_PATH", "", 1);
  // MPICH would open every network that it finds, and a file of 1 MB for other ranks' messages.
  setenv("UCX_TLS", "self", 1);
  setenv("MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_NUM_CELLS", "2", 1);
  setenv("MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_CELL_SIZE", "1024", 1);
  MPI_Init(nullptr, nullptr);
  clearenv();
  for (const auto& [name, value] : before) setenv(name.c_str(), value.c_str(), 1);
}

bool is_guest = false;

}  // namespace

void do_without_petsc() { is_guest = true; }
bool does_without_petsc() { return is_guest; }

void start_petsc(const std::vector<std::string>& options) {
  if (PetscInitializeCalled == PETSC_TRUE) return;
  int has_mpi = 0;
  MPI_Initialized(&has_mpi);
  if (has_mpi == 0) start_mpi_alone();
  static std::vector<std::string> words{"thalweg", "-no_signal_handler"};
  static std::vector<char*> pointers;  // PETSc keeps them.
  words.insert(words.end(), options.begin(), options.end());
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  auto count = static_cast<int>(pointers.size());
  pointers.push_back(nullptr);
  char** first = pointers.data();
  petsc_check(PetscInitialize(&count, &first, nullptr, nullptr));
  petsc_check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  // Since 3.21, it would sum in another order wherever vectors happen to lie side by side.
  for (const char* name : {"-vec_mdot_use_gemv", "-vec_maxpy_use_gemv"}) {
    PetscBool is_set = PETSC_FALSE;
    petsc_check(PetscOptionsHasName(nullptr, nullptr, name, &is_set));
    if (is_set == PETSC_TRUE) continue;
    petsc_check(PetscOptionsSetValue(nullptr, name, "0"));
    // Asking marks it as used. A run that makes no vector would end with a warning.
    petsc_check(PetscOptionsHasName(nullptr, nullptr, name, &is_set));
  }
}

}  // namespace thalweg
