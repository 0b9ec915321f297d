cmake_minimum_required(VERSION 3.25)
project(thalweg VERSION 0.1.0 LANGUAGES C CXX  # FindHDF5 needs C
        DESCRIPTION "Finds a river's bed and Manning's n from measured flow")

option(THALWEG_WERROR "Treat warnings as errors" OFF)
option(THALWEG_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(BUILD_TESTING "Build the tests, if GoogleTest is there" ON)
set(THALWEG_WANTED product CACHE STRING "What must be buildable: product, tests or benchmarks")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The Python module links the same objects as the program. Hidden symbols keep them as fast.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # Rooms compile side by side.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # A cluster's libraries are in folders of their own.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS C CXX)  # A parallel HDF5 may link MPI::MPI_C.
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(TABLE_FORMATS REQUIRED IMPORTED_TARGET netcdf libzip pugixml)
# These do not always come with a file for pkg-config.
function(find_plain_library target library folder)
  string(TOUPPER ${target} name)
  find_library(${name}_LIBRARY ${library} REQUIRED)
  find_path(${name}_INCLUDE_DIR ${library}.h PATH_SUFFIXES ${folder} REQUIRED)
  add_library(${target} UNKNOWN IMPORTED)
  set_target_properties(${target} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
endfunction()
find_plain_library(udunits udunits2 udunits2)
find_plain_library(klu klu suitesparse)
include(src/fitness.cmake)

add_library(thalweg_options INTERFACE)
target_include_directories(thalweg_options INTERFACE include)
target_compile_definitions(thalweg_options INTERFACE THALWEG_VERSION="${PROJECT_VERSION}")
# Neither -fno flag changes a result; they let loops with roots and selections be vectorised.
target_compile_options(thalweg_options INTERFACE
  -Wall -Wextra -Wpedantic -Wno-missing-field-initializers $<$<BOOL:${THALWEG_WERROR}>:-Werror>
  -fno-math-errno -fno-trapping-math)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(thalweg_options INTERFACE -Wno-restrict)  # It misfires in std::string.
endif()

if(THALWEG_SANITIZE)
  set(sanitizers -fsanitize=address,undefined)
  target_compile_options(thalweg_options INTERFACE ${sanitizers} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  target_link_options(thalweg_options INTERFACE ${sanitizers})
endif()

add_subdirectory(src)
add_subdirectory(src/python)

# The build folder is laid out like an installation, so the program finds its files in both.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/thalweg)
foreach(folder input jobs)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/thalweg/${folder} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_BINARY_DIR}/python ${PROJECT_BINARY_DIR}/share/thalweg/python SYMBOLIC)

install(TARGETS thalweg RUNTIME DESTINATION bin)
install(DIRECTORY input jobs DESTINATION share/thalweg)
install(DIRECTORY docs DESTINATION share/doc/thalweg PATTERN *.1 EXCLUDE)
install(FILES README.md LICENSE CITATION.cff DESTINATION share/doc/thalweg)
install(FILES docs/thalweg.1 DESTINATION share/man/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Thalweg developers")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, tzdata, python3-h5py, python3-matplotlib, python3-xarray")
include(CPack)

# The scripts say what they are about to build, so that what it lacks is an error.
if(THALWEG_WANTED MATCHES "tests|benchmarks")
  set(CMAKE_REQUIRE_FIND_PACKAGE_GTest ON)
endif()
if(THALWEG_WANTED STREQUAL benchmarks)
  set(CMAKE_REQUIRE_FIND_PACKAGE_benchmark ON)
endif()
find_package(GTest)
if(BUILD_TESTING AND GTest_FOUND)
  enable_testing()
  add_subdirectory(tests)
endif()
