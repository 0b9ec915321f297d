#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/publish.hpp"

namespace thalweg {

ExitStatus run_status(const Arguments& arguments) {
  const CheckpointPaths paths{arguments.target};
  if (!fs::exists(paths.manifests()[0]) && fs::exists(fs::path{arguments.target} / "flow.csv")) {
    fmt::print("{}: finished (a simulation)\n", arguments.target);
    return exit_finished;
  }
  const Manifest manifest = require_manifest(arguments.target);
  const Checkpoint checkpoint{paths, manifest};
  const std::size_t total = manifest.identities.size();
  std::size_t done = 0;
  std::size_t failed = 0;
  double iterations = 0;  // of those that are partly done
  std::vector<std::size_t> started;
  for (std::size_t member = 0; member < total; ++member) {
    const EntryLabel* label = checkpoint.label(member);
    if (label == nullptr) continue;
    if (label->kind == EntryKind::failed) ++failed;
    if (checkpoint.is_done(member)) {
      ++done;
    } else {
      started.push_back(member);
      iterations += label->iterations;
    }
  }
  const char* state = done == total ? "finished" : "stopped; run the same command again to resume";
  fmt::print("{}: {}\n", arguments.target,
             FolderLock::is_claimed(paths.lock()) ? "running" : state);
  fmt::print("  {} of {} members done, {} failed\n", done, total, failed);
  constexpr std::size_t most_listed = 10;
  for (const std::size_t member : std::span{started}.first(std::min(started.size(), most_listed))) {
    fmt::print("  member {} is saved at iteration {}\n", member,
               checkpoint.label(member)->iterations);
  }
  if (started.size() > most_listed)
    fmt::print("  and {} more are partly done; {} iterations in all\n",
               started.size() - most_listed, iterations);
  return exit_finished;
}

}  // namespace thalweg
