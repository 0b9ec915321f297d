#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/study.hpp"

namespace thalweg {

ExitStatus run_check(const Arguments& arguments) {
  Study study{arguments};
  study.validate(task_of(study.deck));
  if (!arguments.quiet)
    fmt::print("{}\n# members: {}\n", study.deck.resolved_text(), study.sweep.size());
  return exit_finished;
}

}  // namespace thalweg
