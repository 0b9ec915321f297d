# One library per room. Each links only rooms before it, and may include only those that it links.
function(add_room room)
  file(GLOB sources CONFIGURE_DEPENDS ${room}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  add_library(thalweg_${room} STATIC ${sources})
  target_link_libraries(thalweg_${room} PUBLIC ${ARGN})
endfunction()

add_room(core thalweg_options LAPACK::LAPACK PkgConfig::PETSC MPI::MPI_CXX ${CMAKE_DL_LIBS})
target_link_libraries(thalweg_core PRIVATE klu)
add_room(optimise thalweg_core)
add_room(geometry thalweg_core)
add_room(river thalweg_geometry)
add_room(flow thalweg_river Boost::headers fmt::fmt)
add_room(predict thalweg_flow)
add_room(bayes thalweg_predict thalweg_optimise)
add_room(infer thalweg_bayes)
add_room(diagnose thalweg_infer)
add_room(simulate thalweg_infer)
add_room(invert thalweg_diagnose thalweg_simulate)
add_room(forecast thalweg_invert)
add_room(plan thalweg_forecast)
add_room(io thalweg_core fmt::fmt hdf5::hdf5 hdf5::hdf5_hl)
target_link_libraries(thalweg_io PRIVATE OpenSSL::Crypto)
find_library(ICONV_LIBRARY iconv)  # Where there is one, its header hides that of the C library.
target_link_libraries(thalweg_io PRIVATE $<$<BOOL:${ICONV_LIBRARY}>:${ICONV_LIBRARY}>)
add_room(table thalweg_io)
target_link_libraries(thalweg_table PRIVATE PkgConfig::TABLE_FORMATS udunits nlohmann_json::nlohmann_json)
# An environment brings zone files of its own, for a machine that has none.
find_path(THALWEG_ZONE_FOLDER Etc/UTC PATH_SUFFIXES share/zoneinfo)
target_compile_definitions(thalweg_table PRIVATE
                           THALWEG_ZONE_FOLDER="$<$<BOOL:${THALWEG_ZONE_FOLDER}>:${THALWEG_ZONE_FOLDER}>")
add_room(formats thalweg_table thalweg_river)
target_link_libraries(thalweg_formats PRIVATE PkgConfig::TABLE_FORMATS)
add_room(deck thalweg_table thalweg_infer PkgConfig::MUPARSER)
add_room(series thalweg_deck thalweg_formats thalweg_predict)
add_room(setup thalweg_series thalweg_plan)
add_room(results thalweg_formats thalweg_plan)
add_room(study thalweg_deck thalweg_results)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 16)
  target_compile_options(thalweg_study PRIVATE -Wno-maybe-uninitialized)  # It misfires in std::variant.
endif()
add_room(job thalweg_study thalweg_setup ZLIB::ZLIB Threads::Threads)
add_room(cli thalweg_job Boost::program_options)
if(THALWEG_SANITIZE)  # Unoptimised, the numerical rooms are too slow to test.
  foreach(room core optimise geometry river flow predict bayes infer diagnose simulate invert plan
               forecast)
    target_compile_options(thalweg_${room} PRIVATE -O1)
    # The linker keeps its first copy of an inline function, which must be an optimised one.
    target_link_options(thalweg_${room} INTERFACE
                        LINKER:--whole-archive,$<TARGET_FILE:thalweg_${room}>,--no-whole-archive)
  endforeach()
endif()

# These checks keep every vector out of the registers, and then take minutes to compile. The scalar
# kernel has them, on the same source. As a library, the flags follow those of thalweg_options.
add_library(thalweg_vector_checks INTERFACE)
target_compile_options(thalweg_vector_checks INTERFACE -fno-sanitize-address-use-after-scope
                       -fno-sanitize=alignment,pointer-overflow,vptr,null,object-size)

# GCC would leave the kernels' lambdas as calls, and copy structs in half vectors, which stalls the
# loads that follow.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(kernel_tuning -fschedule-insns -fsched-pressure)
  if(NOT THALWEG_SANITIZE)
    list(APPEND kernel_tuning --param=max-inline-insns-single=1000 --param=inline-unit-growth=300
         --param=large-function-growth=1000 --param=large-stack-frame-growth=100000)
  endif()
  if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    set(avx2_tuning -mmove-max=256)
    set(avx512_tuning -mmove-max=512)
    if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)  # Since then, the first flag says both.
      list(APPEND avx2_tuning -mstore-max=256)
      list(APPEND avx512_tuning -mstore-max=512)
    endif()
  endif()
endif()

# The kernels are built once per instruction set, and chosen at run time. They are always
# optimised: a helper that was not inlined could be shared with code for an older processor.
function(add_kernel isa)
  file(GLOB sources CONFIGURE_DEPENDS flow/kernel/*.cpp)
  add_library(thalweg_kernel_${isa} OBJECT ${sources})
  target_link_libraries(thalweg_kernel_${isa} PRIVATE thalweg_options Boost::headers hwy::hwy)
  target_compile_definitions(thalweg_kernel_${isa} PRIVATE THALWEG_ISA=${isa} THALWEG_ISA_NAME="${isa}")
  target_compile_options(thalweg_kernel_${isa} PRIVATE -O2 -ffp-contract=fast ${ARGN}
                         ${kernel_tuning} ${${isa}_tuning})
  if(THALWEG_SANITIZE AND NOT isa STREQUAL scalar)
    target_link_libraries(thalweg_kernel_${isa} PRIVATE thalweg_vector_checks)
  endif()
  set_target_properties(thalweg_kernel_${isa} PROPERTIES UNITY_BUILD OFF)
  target_sources(thalweg_flow PRIVATE $<TARGET_OBJECTS:thalweg_kernel_${isa}>)
endfunction()

add_kernel(scalar -DHWY_COMPILE_ONLY_SCALAR -fno-tree-vectorize)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel(avx2 -march=haswell -maes)
  target_compile_definitions(thalweg_flow PRIVATE THALWEG_AVX2_KERNEL)
  if(THALWEG_SANITIZE)  # Such a build is for this machine, and checks only what runs.
    include(CheckCXXSourceRuns)
    check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx512vl\"); }" THALWEG_RUNS_AVX512)
  endif()
  if(THALWEG_RUNS_AVX512 OR NOT THALWEG_SANITIZE)
    add_kernel(avx512 -march=skylake-avx512)
    target_compile_definitions(thalweg_flow PRIVATE THALWEG_AVX512_KERNEL)
  endif()
endif()

# For the results, which say what made them. See cli/build.cpp.
set(libraries "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, Boost ${Boost_VERSION}, Highway ${hwy_VERSION}, \
fmt ${fmt_VERSION}, muparser ${MUPARSER_VERSION}, netCDF ${TABLE_FORMATS_netcdf_VERSION}")
set(commit_source ${CMAKE_CURRENT_BINARY_DIR}/commit.cpp)
add_custom_target(thalweg_commit BYPRODUCTS ${commit_source} VERBATIM
                  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${commit_source}
                          -DLIBRARIES=${libraries} -P ${CMAKE_CURRENT_SOURCE_DIR}/commit.cmake)

add_executable(thalweg cli/main.cpp ${commit_source})
add_dependencies(thalweg thalweg_commit)
set_target_properties(thalweg PROPERTIES UNITY_BUILD OFF)
target_link_libraries(thalweg PRIVATE thalweg_cli)
target_link_options(thalweg PRIVATE LINKER:--as-needed)
