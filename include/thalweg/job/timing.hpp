// How long a member has taken, and when. Its entries in the checkpoint carry this.
#pragma once

#include "thalweg/core/record.hpp"
#include "thalweg/job/stop.hpp"

namespace thalweg {

struct Timing {
  explicit Timing(const Record& entry);

  double seconds;      // of the wall, over all runs
  double cpu_seconds;  // likewise, on its own rank; the wall's, if the entry does not say
  double job_began;    // s since 1970, of the job that wrote the entry; NaN if it does not say
  double ended;        // likewise, when it was written
};

/// Times a member on the thread that runs it.
class MemberClock {
 public:
  MemberClock(const Record& progress, double job_began);

  double cpu_seconds() const;
  /// With the timing so far.
  Record stamped(Record entry) const;

 private:
  Timing earlier_;
  double job_began_;
  Clock::time_point start_ = Clock::now();
  double cpu_start_;
};

}  // namespace thalweg
