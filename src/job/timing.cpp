#include "thalweg/job/timing.hpp"

#include <cmath>
#include <ctime>

#include "thalweg/results/provenance.hpp"

namespace thalweg {
namespace {

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

Timing::Timing(const Record& entry)
    : seconds{std::fmax(entry.number("seconds"), 0)},
      cpu_seconds{seconds},
      job_began{entry.number("job_began")},
      ended{entry.number("ended")} {
  entry.get("cpu_seconds", cpu_seconds);
}

MemberClock::MemberClock(const Record& progress, double job_began)
    : earlier_{progress}, job_began_{job_began}, cpu_start_{thread_seconds()} {}

double MemberClock::cpu_seconds() const {
  return earlier_.cpu_seconds + thread_seconds() - cpu_start_;
}

Record MemberClock::stamped(Record entry) const {
  entry.put("seconds", earlier_.seconds + seconds_since(start_));
  entry.put("cpu_seconds", cpu_seconds());
  entry.put("job_began", job_began_);
  entry.put("ended", unix_time());
  return entry;
}

}  // namespace thalweg
