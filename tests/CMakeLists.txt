# One program per room, so that rooms build and run side by side.
add_library(thalweg_test_support STATIC support/decks.cpp support/sections.cpp)
target_include_directories(thalweg_test_support PUBLIC .)
target_link_libraries(thalweg_test_support PUBLIC thalweg_job GTest::gtest)
target_compile_definitions(thalweg_test_support PUBLIC THALWEG_SOURCE="${PROJECT_SOURCE_DIR}"
                           $<$<BOOL:${THALWEG_SANITIZE}>:THALWEG_SANITIZE>)
add_custom_target(unit_tests)
foreach(room optimise flow predict bayes infer table formats deck setup study job)
  file(GLOB sources CONFIGURE_DEPENDS ${room}/*.cpp)
  add_executable(test_${room} ${sources})
  target_link_libraries(test_${room} PRIVATE thalweg_test_support GTest::gtest_main)
  target_compile_options(test_${room} PRIVATE $<$<CONFIG:Release>:-O1>)
  add_dependencies(unit_tests test_${room})
  if(NOT room STREQUAL infer)
    add_test(NAME unit.${room} COMMAND test_${room})
  endif()
endforeach()
# In one process, these would still run when all others have ended.
foreach(shard 0 1 2)
  add_test(NAME unit.infer.${shard} COMMAND test_infer)
  set_tests_properties(unit.infer.${shard} PROPERTIES COST 1 ENVIRONMENT "GTEST_TOTAL_SHARDS=3;GTEST_SHARD_INDEX=${shard}")
endforeach()
set_tests_properties(unit.predict PROPERTIES COST 1) # Likewise, unless it starts early.
target_compile_definitions(test_table PRIVATE THALWEG_ZONE_FOLDER="${THALWEG_ZONE_FOLDER}")

# See scripts/calibrate.
add_executable(calibration calibration/main.cpp calibration/families.cpp)
target_link_libraries(calibration PRIVATE thalweg_test_support)
target_compile_options(calibration PRIVATE $<$<CONFIG:Release>:-O1>)
add_test(NAME calibration COMMAND calibration 8 riffles floods bores tides valleys weak wrong-inputs waves)
add_executable(chain calibration/chain.cpp)
target_link_libraries(chain PRIVATE thalweg_test_support)
add_test(NAME chain COMMAND chain 3000 strong)

# See scripts/bench.
find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(bench_bare EXCLUDE_FROM_ALL bench/bare.cpp)
  target_link_libraries(bench_bare PRIVATE PkgConfig::PETSC MPI::MPI_CXX)
  add_executable(bench_dispatch EXCLUDE_FROM_ALL bench/dispatch.cpp)
  target_link_libraries(bench_dispatch PRIVATE thalweg_job)
  add_executable(bench EXCLUDE_FROM_ALL bench/main.cpp bench/solves.cpp bench/inversions.cpp bench/programs.cpp
                 bench/rivers.cpp)
  target_link_libraries(bench PRIVATE thalweg_test_support benchmark::benchmark)
  add_dependencies(bench bench_bare bench_dispatch thalweg)
  if(TARGET thalweg_python)
    add_dependencies(bench thalweg_python)
  endif()
endif()

# See scripts/fuzz. Other compilers than Clang can only check that they compile.
foreach(reader table deck sections)
  add_library(fuzz_${reader}_target OBJECT fuzz/${reader}_fuzz.cpp)
  target_link_libraries(fuzz_${reader}_target PUBLIC thalweg_job)
  if(THALWEG_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    add_executable(fuzz_${reader})
    target_link_libraries(fuzz_${reader} PRIVATE fuzz_${reader}_target -fsanitize=fuzzer)
  else()
    set_target_properties(fuzz_${reader}_target PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endforeach()

# The system tests run the program as a user does.
add_library(faults MODULE support/faults.cpp)
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS} MPI::MPI_CXX)
target_link_options(faults PRIVATE LINKER:--as-needed)
set_target_properties(faults PROPERTIES CXX_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(test_modules "pytest, h5py, netCDF4, xarray, openpyxl, matplotlib, scipy, mpi4py")
find_python_with(THALWEG_TEST_PYTHON "${test_modules}")
file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE "test_" "system." name ${name})
  if(THALWEG_TEST_PYTHON)
    add_test(NAME ${name} COMMAND ${THALWEG_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
  else()
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "1 skipped in all: no python3 with ${test_modules}")
  endif()
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "THALWEG=$<TARGET_FILE:thalweg>;PYTHONPATH=${PROJECT_BINARY_DIR}/python"
                       SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in ")
endforeach()

# The longest go first.
set_tests_properties(system.slurm system.cluster PROPERTIES COST 2)
set_tests_properties(calibration system.hard_fits system.manual system.report system.restart system.valleys
                     PROPERTIES COST 1)
