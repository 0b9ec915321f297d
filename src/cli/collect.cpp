#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/publish.hpp"

namespace thalweg {

ExitStatus run_collect(const Arguments& arguments) {
  const std::size_t pending = collect(arguments.target);
  if (!arguments.quiet)
    fmt::print("Results are in {}; members still pending: {}\n", arguments.target, pending);
  return exit_finished;
}

}  // namespace thalweg
