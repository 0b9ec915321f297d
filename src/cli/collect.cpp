#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"

namespace thalweg {

ExitStatus run_collect(const Arguments& arguments) {
  const fs::path folder = arguments.output.value_or(arguments.target);
  if (arguments.output) {
    std::vector<fs::path> sources{arguments.target};
    sources.insert(sources.end(), arguments.more_targets.begin(), arguments.more_targets.end());
    if (!merge_folders(sources, folder))
      print_warning(
          "the folders fill no one design, so their members count as the rows of a table, which "
          "gives no sensitivity indices");
  }
  const std::size_t pending = collect(folder);
  if (!arguments.quiet)
    fmt::print("Results are in {}; members still pending: {}\n", folder.string(), pending);
  return exit_finished;
}

}  // namespace thalweg
