# shellcheck shell=bash disable=SC2034  # the variables are for the scripts that source this
# Shared by the scripts that build Thalweg. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${THALWEG_BUILD:-$root/build}

build_packages=(g++ make cmake ccache pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
  libhdf5-openmpi-dev libboost-program-options-dev libhwy-dev libmuparser-dev libfmt-dev
  libopenblas-serial-dev zlib1g-dev python3-dev pybind11-dev libnetcdf-dev libudunits2-dev
  libhowardhinnant-date-dev tzdata nlohmann-json3-dev libzip-dev libpugixml-dev libssl-dev)

report_packages=(python3-h5py python3-matplotlib python3-xarray)
test_packages=("${report_packages[@]}" libgtest-dev python3-pytest python3-netcdf4
  python3-scipy python3-mpi4py python3-openpyxl netcdf-bin)
sanitizer_packages=(libgtest-dev clang-16 libclang-rt-16-dev)

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

# Installs the Debian packages that are missing, or names them if it cannot.
install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  [[ -t 0 ]] || ((EUID == 0)) || as_root+=(-n)
  if command -v apt-get >/dev/null && "${as_root[@]}" true 2>/dev/null; then
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null && return 0
  fi
  echo "Cannot install packages here, so using what there is. Not found as Debian packages:" >&2
  echo "  ${missing[*]}" >&2
}

# Usage: build_target FOLDER TARGET [CMAKE OPTION...]
build_target() {
  local folder=$1 target=$2 fresh=()
  shift 2
  # Compiling each room as one unit is three times quicker from scratch.
  [[ -e $folder/CMakeCache.txt ]] || fresh=(-DCMAKE_UNITY_BUILD=ON)
  # With the base folder, checkouts share what they have in common.
  local launcher=''
  if command -v ccache >/dev/null; then launcher="env;CCACHE_BASEDIR=$root;$(command -v ccache)"; fi
  fresh+=(-DCMAKE_CXX_COMPILER_LAUNCHER="$launcher")
  if ! cmake -S "$root" -B "$folder" --log-level=WARNING "${fresh[@]}" "$@"; then
    echo "Load or install what is named above, add its prefix to CMAKE_PREFIX_PATH, and run this again." >&2
    return 1
  fi
  local cores
  cores=$(nproc)
  cmake --build "$folder" --target "$target" --parallel $((cores < 8 ? cores : 8))
}

# Usage: build_sanitized FOLDER TARGET FLAGS. It takes Clang, which also has the fuzzer.
build_sanitized() {
  install_packages "${build_packages[@]}" "${sanitizer_packages[@]}"
  build_target "$1" "$2" -DTHALWEG_SANITIZE=ON -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_CXX_FLAGS="-gline-tables-only $3"
}
