# Whether what was found will do. The scripts take an error here as the sign to look elsewhere.
include(CheckCXXSourceCompiles)

# Only a pass is kept in the cache, so that another module is tried afresh.
function(refuse check)
  unset(${check} CACHE)
  message(FATAL_ERROR ${ARGN})
endfunction()

check_cxx_source_compiles([[
  #include <bit>
  #include <ranges>
  #include <span>
  #include <thread>
  #include <charconv>
  int main() {
    double number = std::bit_cast<double>(0ULL);
    const char text[] = "1";
    std::from_chars(text, text + 1, number);
    return static_cast<int>(sizeof(std::jthread) + std::span{text}.size());
  }]] THALWEG_HAS_CXX20)
if(NOT THALWEG_HAS_CXX20)
  refuse(THALWEG_HAS_CXX20 "${CMAKE_CXX_COMPILER} lacks parts of C++20. Load GCC 12 or later, and name it in CXX.")
endif()

block()
  set(CMAKE_REQUIRED_INCLUDES ${PETSC_INCLUDE_DIRS})
  check_cxx_source_compiles([[
    #include <petscconf.h>
    #if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
    #error
    #endif
    int main() {}]] THALWEG_HAS_REAL_PETSC)
endblock()
if(NOT THALWEG_HAS_REAL_PETSC)
  unset(__pkg_config_checked_PETSC CACHE)
  refuse(THALWEG_HAS_REAL_PETSC "Thalweg needs a PETSc with real numbers in double precision, but that in "
         "${PETSC_PREFIX} is complex, or has another precision. Load one that was configured with "
         "--with-scalar-type=real --with-precision=double, or put its lib/pkgconfig first in PKG_CONFIG_PATH.")
endif()

# The first python3 that imports these modules, which commas separate.
function(find_python_with variable modules)
  find_program(${variable} python3 VALIDATOR imports_modules)
endfunction()
function(imports_modules result python)
  execute_process(COMMAND ${python} -c "import ${modules}" RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
