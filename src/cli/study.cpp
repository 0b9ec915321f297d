#include "thalweg/cli/study.hpp"

#include <unistd.h>

#include "thalweg/cli/console.hpp"

namespace thalweg {

Study::Study(const Arguments& arguments)
    : deck{Deck::read(arguments.target, arguments.overrides)}, sweep{deck} {}

void Study::validate(Task task, const std::function<void(const Problem&)>& visit) {
  for (const std::size_t member : sweep.representatives()) {
    const Problem own = problem(member, task);
    if (visit) visit(own);
  }
  for (const std::string& warning : sources.warnings) print_warning(warning);
}

void make_output_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error)
    throw InputError({folder.string()}, "cannot write results here: " + error.message(),
                     "choose another folder with -o");
}

}  // namespace thalweg
