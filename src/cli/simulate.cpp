#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/cli/study.hpp"
#include "thalweg/job/checkpoint.hpp"
#include "thalweg/job/stop.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {

ExitStatus run_simulate(const Arguments& arguments) {
  Study study{arguments};
  if (study.sweep.size() > 1) print_warning("simulate runs the first member of [sweep] alone");
  Problem problem = study.problem(0, Task::simulate);
  problem.model.heartbeat = throw_if_stop_requested;
  if (!problem.contradiction.empty()) print_warning(problem.contradiction);
  for (const std::string& warning : study.sources.warnings) print_warning(warning);
  const fs::path folder = arguments.output_folder();
  study.protect_sections(folder, Task::simulate);
  const CheckpointPaths paths{folder};
  make_output_folder(paths.folder);
  const FolderLock lock{paths.lock()};
  lock.claim(std::nullopt);
  if (arguments.fresh) remove_own_files(folder);
  if (read_manifest(paths))
    throw InputError({folder.string()}, "this folder holds an inversion",
                     "choose another with -o, or discard it with --fresh");

  const Result result = simulate(problem);
  print_warnings_of(result, {problem.contradiction});
  publish_extras(folder, result);
  write_flow_csv(folder / "flow.csv", in_own_units(result));
  write_results_h5(folder / "results.h5",
                   {.deck = study.deck.resolved_text(),
                    .provenance = study.provenance(),
                    .is_simulation = true,
                    .count = 1,
                    .stored = [&](std::size_t) { return to_record(result); }});
  if (!arguments.quiet) {
    fmt::print("Simulated {} on {} cells.\nResults are in {}\n", steps_text(result),
               problem.model.mesh.cells, folder.string());
  }
  return exit_finished;
}

}  // namespace thalweg
