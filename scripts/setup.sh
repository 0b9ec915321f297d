# shellcheck shell=bash disable=SC2034  # the variables are for the scripts that source this
# Shared by the scripts that build Thalweg. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${THALWEG_BUILD:-$root/build}
[[ $build == /* ]] || build=$PWD/$build
# shellcheck source=scripts/libraries.sh
source "$root/scripts/libraries.sh"

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

# Prints what CMake has found for a variable.
cached() {
  sed -n "/NOTFOUND\$/!s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt" 2>/dev/null
}

# Usage: forget_configuration FOLDER. CMake would keep the compiler and the libraries that it found.
forget_configuration() {
  rm -rf "$1/CMakeCache.txt" "$1/CMakeFiles"
}

# Usage: configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 launcher='' options=(-S "$root" -B "$1" --log-level=WARNING "${@:2}")
  # With the base folder, checkouts share what they have in common. Depend mode preprocesses nothing.
  if command -v ccache >/dev/null; then launcher="env;CCACHE_BASEDIR=$root;CCACHE_DEPEND=1;$(command -v ccache)"; fi
  options+=(-DCMAKE_CXX_COMPILER_LAUNCHER="$launcher")
  if [[ -e $folder/CMakeCache.txt ]]; then
    cmake "${options[@]}"
  # Compiling each room as one unit is three times quicker from scratch.
  elif ! cmake -DCMAKE_UNITY_BUILD=ON "${options[@]}"; then
    forget_configuration "$folder"
    return 1
  fi
}

# Usage: compile FOLDER TARGET
compile() {
  local cores
  cores=$(nproc)
  cmake --build "$1" --target "$2" --parallel $((cores < 8 ? cores : 8))
}

# Usage: build_target FOLDER TARGET [CMAKE OPTION...]
build_target() {
  configure "$1" "${@:3}" && compile "$1" "$2"
}

# Usage: build_sanitized FOLDER TARGET FLAGS. It takes Debian's Clang, which also has the fuzzer.
build_sanitized() {
  install_packages "${build_packages[@]}" "${sanitizer_packages[@]}" || true # They may be modules.
  build_target "$1" "$2" -DTHALWEG_SANITIZE=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_CXX_FLAGS="-gline-tables-only $3"
}

# Usage: lacking_extras product|tests|benchmarks. Names what a configured build must do without.
lacking_extras() {
  [[ $(cached THALWEG_REPORT_PYTHON) ]] || echo "For reports: a python3 with h5py, matplotlib and xarray"
  [[ $(cached pybind11_DIR) ]] || echo "For thalweg.Problem: Python's headers and pybind11"
  [[ $1 == product ]] || { [[ $(cached THALWEG_TEST_PYTHON) ]] && command -v ncdump >/dev/null; } ||
    echo "For the system tests: ncdump, and a python3 with pytest, SciPy, mpi4py, netCDF4 and openpyxl too"
}

# Usage: configure_in_environment [CMAKE OPTION...]
configure_in_environment() {
  if ! has_current_environment; then
    make_environment || return
    forget_configuration "$build"
    # A package's headers keep their dates, so make would not see that they are new.
    find "$build/src" "$build/tests" -name '*.o' -delete 2>/dev/null || true
  fi
  enter_environment
  configure "$build" "$@"
}

# Usage: set_up product|tests|benchmarks
# Configures the build with the libraries that are there, else with Debian's, else with conda-forge's.
set_up() {
  local packages=("${build_packages[@]}" "${report_packages[@]}") options=() said='' is_fit=1
  if [[ $1 != product ]]; then
    packages+=("${test_packages[@]}")
    options+=(-DBUILD_TESTING=ON)
  fi
  [[ $1 != benchmarks ]] || packages+=(libbenchmark-dev time)
  options+=(-DTHALWEG_WANTED="$1")
  if [[ -e $environment ]]; then
    configure_in_environment "${options[@]}"
    return
  fi

  said=$(configure "$build" "${options[@]}" 2>&1) || is_fit=0
  if ((is_fit)) && [[ -z $(lacking_extras "$1") ]]; then return 0; fi
  if [[ $(lacking_packages "${packages[@]}") ]] && install_packages "${packages[@]}"; then
    forget_configuration "$build"
    said=$(configure "$build" "${options[@]}" 2>&1) && is_fit=1 || is_fit=0
  fi
  if ((is_fit)); then
    lacking_extras "$1" | sed '1i Building with the libraries that are here. These are missing:' >&2
    return 0
  fi

  printf 'The libraries that are here will not do:\n%s\n' "$said" >&2
  if conda_tool >/dev/null; then
    configure_in_environment "${options[@]}"
  else
    echo "Get one of these, and run this again:
  - modules with what docs/install.md lists, or their prefixes in CMAKE_PREFIX_PATH;
  - micromamba, mamba or conda on the PATH, which need no root;
  - on Debian 12, the right to use apt." >&2
    return 1
  fi
}
