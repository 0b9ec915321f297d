#include <fmt/format.h>

#include "thalweg/cli/commands.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/cli/members.hpp"
#include "thalweg/job/timing.hpp"
#include "thalweg/study/pilot.hpp"

namespace thalweg {
namespace {

void print_estimate(const Job& job, const Checkpoint& checkpoint,
                    const std::vector<std::size_t>& pilots, Study& study) {
  Vector seconds;
  for (const std::size_t member : pilots)
    seconds.push_back(Timing{checkpoint.numbers(member)}.cpu_seconds);
  const Forecast cost = forecast_total(seconds, checkpoint.size());
  const auto longest = std::ranges::max_element(seconds);
  const std::size_t its_number = pilots[longest - seconds.begin()];
  const std::string settings = job.manifest().settings_of(its_number);
  fmt::print("From {} of {} members, which thalweg invert keeps:\n", pilots.size(),
             checkpoint.size());
  fmt::print("  cost     {} core-hours; 95% within {} to {}\n", two_digits(cost.total / 3600),
             two_digits(cost.low / 3600), two_digits(cost.high / 3600));
  fmt::print("  memory   at most {:.0f} MB per rank\n",
             std::ceil(study.memory(Task::invert) / 1e6));
  fmt::print("  longest  {} s, by member {}{}{}\n", two_digits(*longest), its_number,
             settings.empty() ? "" : " (" + settings + ")",
             pilots.size() < checkpoint.size() ? "; one that has not run may take longer" : "");
}

}  // namespace

ExitStatus run_estimate(const Arguments& arguments, const World& world) {
  Study study = Study::shared(arguments, world, Task::invert);
  const std::vector<std::size_t> pilots = pilot_members(study.sweep.shapes());
  return run_members(study, arguments, world, pilots, [&](const Job& job) {
    ExitStatus status = exit_finished;
    job.inspect([&](const Checkpoint& checkpoint) {
      if (report_failures(job, checkpoint)) {
        print_warning("a member that fails costs less than one that is mended will");
        status = exit_failed;
      }
      print_estimate(job, checkpoint, pilots, study);
    });
    return status;
  });
}

}  // namespace thalweg
