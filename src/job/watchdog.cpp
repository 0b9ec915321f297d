#include "thalweg/job/watchdog.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace thalweg {
namespace {

using std::chrono::milliseconds;

enum Tag : int { pulse, farewell };
constexpr milliseconds tick{500};
constexpr milliseconds patience{15'000};

void end_job(int silent_rank) {
  fmt::print(stderr,
             "thalweg: error: rank {} has died, or cannot be reached; ending the job\n"
             "  What was saved is intact: run the same command again to finish.\n",
             silent_rank);
  alarm(5);  // In case the launcher cannot be reached either.
  MPI_Abort(MPI_COMM_WORLD, 1);
}

}  // namespace

Watchdog::Watchdog(int rank, int size)
    : before_{(rank + size - 1) % size}, next_{(rank + 1) % size} {
  MPI_Comm_dup(MPI_COMM_WORLD, &ring_);
  thread_ = std::thread{&Watchdog::watch, this, leaving_.get_future()};
}

Watchdog::~Watchdog() {
  leaving_.set_value();
  thread_.join();
  MPI_Comm_free(&ring_);
}

void Watchdog::watch(const std::future<void>& leaving) {
  bool has_left = false;
  bool other_has_left = false;
  // In this thread's own sleeps, not by the clock: a suspended job is silent all round.
  milliseconds silence{0};
  MPI_Request sent = MPI_REQUEST_NULL;  // Only ever tested: the next rank may be the dead one.
  while (!has_left || !other_has_left || sent != MPI_REQUEST_NULL) {
    if (has_left) {
      std::this_thread::sleep_for(milliseconds{1});
      silence += milliseconds{1};
    } else {
      has_left = leaving.wait_for(tick) == std::future_status::ready;
      if (other_has_left) silence = {};
      if (sent != MPI_REQUEST_NULL) MPI_Request_free(&sent);
      MPI_Isend(nullptr, 0, MPI_CHAR, next_, has_left ? farewell : pulse, ring_, &sent);
      silence += tick;
    }
    // A probe that finds nothing may only have driven the network.
    for (int misses = 0; misses < 3;) {
      int arrived = 0;
      MPI_Status status;
      MPI_Iprobe(before_, MPI_ANY_TAG, ring_, &arrived, &status);
      misses += arrived == 0 ? 1 : 0;
      if (arrived == 0) continue;
      MPI_Recv(nullptr, 0, MPI_CHAR, before_, status.MPI_TAG, ring_, MPI_STATUS_IGNORE);
      other_has_left = status.MPI_TAG == farewell;
      silence = {};
    }
    int is_sent = 0;
    MPI_Test(&sent, &is_sent, MPI_STATUS_IGNORE);
    if (silence > patience) end_job(other_has_left ? next_ : before_);
  }
}

}  // namespace thalweg
