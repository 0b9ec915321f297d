# shellcheck shell=bash disable=SC2034,SC2154  # setup.sh sources this, and shares variables with it
# The two ways to get what a machine lacks: Debian's packages, and an environment from conda-forge.

# environment.yml lists the same.
build_packages=(g++ make cmake ccache pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
  libhdf5-openmpi-dev libboost-program-options-dev libhwy-dev libmuparser-dev libfmt-dev
  libopenblas-serial-dev zlib1g-dev libssl-dev python3-dev pybind11-dev libnetcdf-dev
  libudunits2-dev tzdata nlohmann-json3-dev libzip-dev libpugixml-dev libsuitesparse-dev)
report_packages=(python3-h5py python3-matplotlib python3-xarray)
test_packages=("${report_packages[@]}" libgtest-dev python3-pytest python3-netcdf4
  python3-scipy python3-mpi4py python3-openpyxl netcdf-bin)
sanitizer_packages=(libgtest-dev clang-16 libclang-rt-16-dev)

environment=$build/environment

lacking_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || echo "$package"
  done
}

# Installs the Debian packages that are missing. Fails where apt is out of reach.
install_packages() {
  local missing as_root=(env)
  mapfile -t missing < <(lacking_packages "$@")
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  [[ -t 0 ]] || ((EUID == 0)) || as_root+=(-n)
  if command -v apt-get >/dev/null && "${as_root[@]}" true 2>/dev/null; then
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null && return 0
  fi
  echo "apt cannot install packages here." >&2
  return 1
}

# Prints the user's micromamba, mamba or conda. Their set-up makes them functions of the user's
# shell, which a script does not inherit, but it names the programs in variables.
conda_tool() {
  local tool
  for tool in micromamba "${MAMBA_EXE:-}" mamba conda "${CONDA_EXE:-}"; do
    if type -P "$tool"; then return 0; fi
  done
  return 1
}

has_current_environment() {
  [[ -f $environment/environment.yml && $(<"$environment/environment.yml") == "$(<"$root/environment.yml")" ]]
}

# Anew each time, which all three tools do alike, and from their cache of packages.
make_environment() {
  local tool
  if ! tool=$(conda_tool); then
    echo "Making $environment needs micromamba, mamba or conda on the PATH." >&2
    return 1
  fi
  echo "Making $environment from environment.yml, with $tool. It takes about 2.5 GB."
  rm -rf "$environment"
  mkdir -p "$build"
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
    "$tool" env create --quiet --prefix "$environment" --file "$root/environment.yml" || return
  # As it is loaded, UCX would spend 0.4 s on hooks into the allocator, and take over SIGHUP. The
  # file is replaced, not edited: it may be a link into the cache of packages.
  local ucx=$environment/etc/ucx/ucx.conf
  [[ ! -f $ucx ]] || sed -i '1i UCX_MEM_EVENTS=no\nUCX_DEBUG_SIGNO=0\n' "$ucx"
  # Beside the program, so that one folder on the PATH brings the launcher that fits it.
  printf '#!/bin/sh\nexec %q "$@"\n' "$environment/bin/mpirun" >"$build/mpirun"
  chmod +x "$build/mpirun"
  cp "$root/environment.yml" "$environment" # last, since it marks the environment as whole
}

# Nothing that a module or another environment has set may be mixed in.
enter_environment() {
  unset CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH CFLAGS CXXFLAGS \
    CPPFLAGS LDFLAGS PYTHONPATH PYTHONHOME VIRTUAL_ENV MPI_HOME MPI_ROOT I_MPI_ROOT HDF5_ROOT \
    BOOST_ROOT Boost_ROOT PKG_CONFIG MPICH_CC MPICH_CXX
  export PATH=$environment/bin:$PATH CONDA_PREFIX=$environment CMAKE_PREFIX_PATH=$environment \
    PKG_CONFIG_PATH=$environment/lib/pkgconfig CC=$environment/bin/gcc CXX=$environment/bin/g++ \
    PYTHONNOUSERSITE=1
}
