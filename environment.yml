# What scripts/run and scripts/test build with where the libraries are missing and apt is out of
# reach. scripts/libraries.sh lists the same packages for Debian.
name: thalweg
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The tools
  - gcc
  - gxx
  - cmake>=3.25
  - make
  - pkg-config
  - ccache
  # The program
  - mpich
  - petsc=*=*real*
  - hdf5=*=mpi_mpich*
  - libopenblas
  - libboost-devel
  - libhwy
  - muparser
  - fmt
  - suitesparse
  - zlib
  - openssl
  - libnetcdf
  - udunits2
  - nlohmann_json
  - libzip
  - pugixml
  - tzdata
  # Reports and the Python package
  - python
  - pybind11
  - numpy>=2
  - h5py
  - matplotlib-base
  - xarray
  # The tests and benchmarks
  - gtest
  - benchmark
  - time
  - pytest
  - netcdf4
  - scipy
  - mpi4py
  - openpyxl
