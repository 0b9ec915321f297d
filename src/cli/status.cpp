// All but the first line follows from the checkpoint alone: the job scripts compare it between
// runs, to see whether they advance.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/publish.hpp"
#include "thalweg/job/timing.hpp"
#include "thalweg/study/warning_tally.hpp"

namespace thalweg {
namespace {

constexpr std::size_t most_listed = 10;

/// In members a second: of the last job, with those that ran beside it. NaN if no entry says.
double latest_rate(std::span<const Timing> done) {
  struct JobSpan {
    double ended = 0;
    double members = 0;
  };
  std::map<double, JobSpan> jobs;  // by their start
  for (const Timing& member : done) {
    if (std::isnan(member.ended)) continue;
    JobSpan& job = jobs[member.job_began];
    job = {max(job.ended, member.ended), job.members + 1};
  }
  if (jobs.empty()) return NAN;
  const double last_began = jobs.rbegin()->first;
  double first_began = last_began;
  JobSpan all;
  for (const auto& [began, job] : jobs) {
    if (job.ended < last_began) continue;
    first_began = min(first_began, began);
    all = {max(all.ended, job.ended), all.members + job.members};
  }
  return all.members / (all.ended - first_began);
}

void print_rate(std::span<const Timing> done, std::size_t total) {
  if (done.empty() || total == 1) return;
  double cpu_hours = 0;
  for (const Timing& member : done) cpu_hours += member.cpu_seconds / 3600;
  const double rate = latest_rate(done);
  const bool has_rate = rate > 0 && std::isfinite(rate);
  fmt::print("  rate: {}{} core-hours so far\n",
             has_rate ? two_digits(3600 * rate) + " members an hour; " : "", two_digits(cpu_hours));
  const auto left = static_cast<double>(total - done.size());
  if (left == 0) return;
  fmt::print("  time left: about {}{} core-hours\n",
             has_rate ? clock_text(left / rate) + " at that rate; " : "",
             two_digits(left * cpu_hours / static_cast<double>(done.size())));
}

void print_started(const Checkpoint& checkpoint) {
  std::size_t started = 0;
  double iterations = 0;
  for (std::size_t member = 0; member < checkpoint.size(); ++member) {
    const EntryLabel* label = checkpoint.label(member);
    if (label == nullptr || checkpoint.is_done(member)) continue;
    iterations += label->iterations;
    if (++started <= most_listed)
      fmt::print("  member {} is saved at iteration {}\n", member, label->iterations);
  }
  if (started > most_listed)
    fmt::print("  and {} more are partly done; {} iterations in all\n", started - most_listed,
               iterations);
}

/// The swept values that all these members share, or nothing.
std::string shared_settings(const Manifest& manifest, const std::vector<std::size_t>& members) {
  std::vector<std::string> shared;
  for (const FactorColumn& factor : manifest.factors) {
    const std::string& value = factor.values[members[0]];
    if (std::ranges::all_of(members, [&](std::size_t own) { return factor.values[own] == value; }))
      shared.push_back(factor.name + " = " + value);
  }
  return shared.empty() ? "" : fmt::format(" ({})", fmt::join(shared, ", "));
}

/// By kind of reason, the commonest first.
void print_failures(const Checkpoint& checkpoint, const Manifest& manifest,
                    std::span<const std::size_t> failed) {
  std::map<std::string, std::vector<std::size_t>> by_kind;
  for (const std::size_t member : failed)
    by_kind[kind_of_message(checkpoint.stored(member).text("message"))].push_back(member);
  std::vector<std::vector<std::size_t>> kinds;
  kinds.reserve(by_kind.size());
  for (auto& [words, members] : by_kind) kinds.push_back(std::move(members));
  std::ranges::stable_sort(kinds, std::greater{}, std::ranges::size);
  for (const auto& members : std::span{kinds}.first(std::min(kinds.size(), most_listed))) {
    const auto shown = std::span{members}.first(std::min(members.size(), most_listed));
    const std::size_t more = members.size() - shown.size();
    fmt::print("  member{} {}{} failed{}: {}\n", members.size() > 1 ? "s" : "",
               fmt::join(shown, ", "), more > 0 ? fmt::format(" and {} more", more) : "",
               shared_settings(manifest, members), checkpoint.stored(members[0]).text("message"));
  }
  if (kinds.size() > most_listed)
    fmt::print("  and there are {} rarer reasons; thalweg collect writes all to summary.csv\n",
               kinds.size() - most_listed);
  if (!failed.empty()) fmt::print("  invert --retry runs the failed members again\n");
}

}  // namespace

ExitStatus run_status(const Arguments& arguments) {
  const CheckpointPaths paths{arguments.target};
  if (!fs::exists(paths.manifests()[0]) && fs::exists(fs::path{arguments.target} / "flow.csv")) {
    fmt::print("{}: finished (a simulation)\n", arguments.target);
    return exit_finished;
  }
  const Manifest manifest = require_manifest(arguments.target);
  const Checkpoint checkpoint{paths, manifest};
  std::vector<Timing> done;
  std::vector<std::size_t> failed;
  for (std::size_t member = 0; member < checkpoint.size(); ++member) {
    if (checkpoint.is_done(member)) done.emplace_back(checkpoint.numbers(member));
    if (checkpoint.has_failed(member)) failed.push_back(member);
  }
  const char* state = done.size() == checkpoint.size()
                          ? "finished"
                          : "stopped; run the same command again to resume";
  fmt::print("{}: {}\n", arguments.target,
             FolderLock::is_claimed(paths.lock()) ? "running" : state);
  fmt::print("  {} of {} members done, {} failed\n", done.size(), checkpoint.size(), failed.size());
  print_rate(done, checkpoint.size());
  print_started(checkpoint);
  print_failures(checkpoint, manifest, failed);
  return exit_finished;
}

}  // namespace thalweg
