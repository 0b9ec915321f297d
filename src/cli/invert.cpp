#include <fmt/format.h>

#include <chrono>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/study.hpp"

namespace thalweg {
namespace {

Record run_member(Study& study, std::size_t member, const Monitor& monitor) {
  const auto start = std::chrono::steady_clock::now();
  Record result;
  try {
    result = invert(study.problem(member, Task::invert), monitor);
  } catch (const std::exception& error) {
    result.put("status", "failed");
    result.put("message", error.what());
  }
  result.put("seconds",
             std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return result;
}

}  // namespace

ExitStatus run_invert(const Arguments& arguments, const World& world) {
  const fs::path folder = arguments.output_folder();
  world.on_root([&] {
    Study{arguments}.validate(Task::invert);
    make_output_folder(folder);
    return "";
  });
  Study study{arguments};
  const bool single = study.deck.sweep().empty();
  Monitor monitor;
  if (single && !arguments.quiet) monitor.on_iteration = print_iteration;
  Record mine;
  for (std::size_t member = world.rank(); member < study.sweep.size(); member += world.size()) {
    mine.put(std::to_string(member), encode(run_member(study, member, monitor)));
  }
  std::vector<Record> by_rank;
  for (const std::string& bytes : world.gather(encode(mine))) by_rank.push_back(decode(bytes));

  return static_cast<ExitStatus>(std::stoi(world.on_root([&] {
    const ResultSet results{
        .deck = study.deck.resolved_text(),
        .count = study.sweep.size(),
        .member =
            [&](std::size_t i) {
              return decode(by_rank[i % by_rank.size()].text(std::to_string(i)));
            },
        .factors = study.sweep.columns()};
    write_results_h5(folder / "results.h5", results);
    write_summary_csv(folder / "summary.csv", results);
    ExitStatus status = exit_finished;
    for (std::size_t i = 0; i < results.count; ++i) {
      const Record member = results.member(i);
      if (member.text("status") != "failed") continue;
      fmt::print(stderr, "thalweg: error: member {} failed: {}\n", i, member.text("message"));
      status = exit_failed;
    }
    if (single && status == exit_finished) write_bed_csv(folder / "bed.csv", results.member(0));
    if (!arguments.quiet) {
      if (!single) print_table(results);
      if (single && status == exit_finished) print_outcome(results.member(0));
      fmt::print("Results are in {}\n", folder.string());
    }
    return std::to_string(status);
  })));
}

}  // namespace thalweg
