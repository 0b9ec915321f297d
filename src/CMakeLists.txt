# One library per room. Each links only the rooms before it.
function(add_room room)
  file(GLOB sources CONFIGURE_DEPENDS ${room}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  add_library(thalweg_${room} STATIC ${sources})
  target_link_libraries(thalweg_${room} PUBLIC ${ARGN})
endfunction()

add_room(core thalweg_options LAPACK::LAPACK ${CMAKE_DL_LIBS})
add_room(flow thalweg_core Boost::headers fmt::fmt)
add_room(inverse thalweg_flow PkgConfig::PETSC MPI::MPI_CXX)
add_room(io thalweg_inverse hdf5::hdf5 hdf5::hdf5_hl PkgConfig::MUPARSER)
add_room(ensemble thalweg_io ZLIB::ZLIB Threads::Threads)
add_room(cli thalweg_ensemble Boost::program_options)
if(THALWEG_SANITIZE)  # Unoptimised, the numerical rooms are too slow to test.
  set_property(TARGET thalweg_core thalweg_flow thalweg_inverse APPEND PROPERTY COMPILE_OPTIONS -O1)
endif()

# The kernels are built once per instruction set, and chosen at run time. They are always
# optimised: a helper that was not inlined could be shared with code for an older processor.
function(add_kernel isa)
  file(GLOB sources CONFIGURE_DEPENDS flow/kernel/*.cpp)
  add_library(thalweg_kernel_${isa} OBJECT ${sources})
  target_link_libraries(thalweg_kernel_${isa} PRIVATE thalweg_options Boost::headers hwy::hwy)
  target_compile_definitions(thalweg_kernel_${isa} PRIVATE THALWEG_ISA=${isa} THALWEG_ISA_NAME="${isa}")
  target_compile_options(thalweg_kernel_${isa} PRIVATE -O2 -ffp-contract=fast ${ARGN}
                         "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
  target_sources(thalweg_flow PRIVATE $<TARGET_OBJECTS:thalweg_kernel_${isa}>)
endfunction()

add_kernel(scalar -DHWY_COMPILE_ONLY_SCALAR -fno-tree-vectorize)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel(avx2 -march=haswell -maes)
  add_kernel(avx512 -march=skylake-avx512)
  target_compile_definitions(thalweg_flow PRIVATE THALWEG_X86_KERNELS)
endif()

add_executable(thalweg cli/main.cpp)
target_link_libraries(thalweg PRIVATE thalweg_cli)
target_link_options(thalweg PRIVATE LINKER:--as-needed)
