# Run at every build: writes OUTPUT, which tells the program its commit and LIBRARIES, if either has
# changed. `git archive` fills in the commit of an export, which has no repository.
set(commit "$Format:%H$")
if(commit MATCHES "Format")
  execute_process(COMMAND git describe --always --dirty --abbrev=40 --exclude=* WORKING_DIRECTORY ${SOURCE}
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT commit OR NOT EXISTS ${SOURCE}/.git)  # Another project's repository may lie around it.
    set(commit unknown)
  endif()
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT [[
namespace thalweg {
extern const char* const commit_of_build = "@commit@";
extern const char* const libraries_of_build = "@LIBRARIES@";
}
]] @ONLY)
