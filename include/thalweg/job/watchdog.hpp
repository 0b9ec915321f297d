// Ends the job when a rank dies. Unless it is told to, srun leaves the others waiting.
#pragma once

#include <mpi.h>

#include <condition_variable>
#include <mutex>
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
  void watch();
  /// Sleeps for a tick, or until this rank leaves, and says whether it does.
  bool rest();

  int before_;
  int next_;
  MPI_Comm ring_ = MPI_COMM_NULL;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool is_leaving_ = false;
  std::thread thread_;
};

}  // namespace thalweg
