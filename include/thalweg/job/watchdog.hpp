// Ends the job when a rank dies. Unless it is told to, srun leaves the others waiting.
#pragma once

#include <mpi.h>

#include <future>
#include <thread>

namespace thalweg {

/// The ranks form a ring, in which each sends pulses to the next and listens to the one before.
/// A thread does that, so a rank that is busy for long is not taken for dead.
class Watchdog {
 public:
  /// On all ranks, like its destructor. It needs MPI_THREAD_MULTIPLE.
  Watchdog(int rank, int size);
  Watchdog(const Watchdog&) = delete;
  ~Watchdog();

 private:
  void watch(const std::future<void>& leaving);

  int before_;
  int next_;
  MPI_Comm ring_ = MPI_COMM_NULL;
  std::promise<void> leaving_;
  std::thread thread_;
};

}  // namespace thalweg
