#include "thalweg/cli/build.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <hdf5.h>
#include <petscsys.h>

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"

namespace thalweg {

// Written by src/commit.cmake.
extern const char* const commit_of_build;
extern const char* const libraries_of_build;

std::string built_commit() { return commit_of_build; }

std::string library_versions() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  std::string mpi{text.data()};
  mpi.resize(std::min(mpi.find_first_of(",\n"), mpi.size()));
  std::ranges::replace(mpi, '\t', ' ');
  while (mpi.find("  ") != std::string::npos) replace_all(mpi, "  ", " ");
  std::array<PetscInt, 3> petsc{};
  static_cast<void>(PetscGetVersionNumber(petsc.data(), &petsc[1], &petsc[2], nullptr));
  std::array<unsigned, 3> hdf5{};
  H5get_libversion(hdf5.data(), &hdf5[1], &hdf5[2]);
  std::string blas;
  if (void* ask = dlsym(RTLD_DEFAULT, "openblas_get_config")) {
    blas = reinterpret_cast<const char* (*)()>(ask)();
    blas = ", " + blas.substr(0, blas.find(' ', blas.find(' ') + 1));  // its name and version
  }
  return fmt::format("{}, PETSc {}.{}.{}, HDF5 {}.{}.{}{}, {}", mpi, petsc[0], petsc[1], petsc[2],
                     hdf5[0], hdf5[1], hdf5[2], blas, libraries_of_build);
}

}  // namespace thalweg
