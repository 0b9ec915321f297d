#include "thalweg/job/world.hpp"

#include <malloc.h>
#include <mpi.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "thalweg/core/dense.hpp"
#include "thalweg/core/petsc.hpp"
#include "thalweg/io/error.hpp"
#include "thalweg/io/hdf5.hpp"
#include "thalweg/job/stop.hpp"
#include "thalweg/job/watchdog.hpp"

namespace thalweg {

World::World(const std::vector<std::string>& petsc_arguments, bool has_peers) {
  use_one_blas_thread();
  hdf5_start();
#ifdef __GLIBC__
  // Iterations free and take the same large arrays, which need not go back to the system each time.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
  // MPICH takes this signal for news of a dead rank, but here it asks for a stop.
  struct sigaction on_warning {};
  sigaction(SIGUSR1, nullptr, &on_warning);
  if (has_peers) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    allows_threads_ = provided == MPI_THREAD_MULTIPLE;
    // Open MPI extends its table of progress functions at the first such broadcast, and a thread
    // that was reading the table might call a null entry. So that comes before there are any.
    on_root([] { return ""; });
    if (size_ > 1 && allows_threads_) watchdog_ = std::make_unique<Watchdog>(rank_, size_);
  }
  start_petsc(petsc_arguments);
  sigaction(SIGUSR1, &on_warning, nullptr);
}

World::~World() = default;

void World::finish(int status) {
  static_cast<void>(PetscFinalize());
  watchdog_.reset();
  static int final_status = status;
  std::signal(SIGALRM, [](int) { _exit(final_status); });
  if (size_ > 1) alarm(10);
  MPI_Finalize();
}

std::string World::on_root(const std::function<std::string()>& work) const {
  std::string bytes;
  long length = 0;
  std::exception_ptr failure;
  try {
    if (is_root()) bytes = work();
    length = std::ssize(bytes);
  } catch (const InputError&) {
    length = RootEnded::bad_input;
    failure = std::current_exception();
  } catch (const Stopped&) {
    length = RootEnded::stop;
    failure = std::current_exception();
  } catch (...) {
    length = RootEnded::failure;
    failure = std::current_exception();
  }
  if (size_ > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&length, 1, MPI_LONG, 0, MPI_COMM_WORLD, &request);
    // MPI's own waits spin, which takes the core from a rank that still works.
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
      std::this_thread::sleep_for(std::chrono::milliseconds{1});
  }
  if (failure) std::rethrow_exception(failure);
  if (length < 0) throw RootEnded{static_cast<RootEnded::Cause>(length)};
  bytes.resize(length);
  constexpr long piece = 1L << 30;  // MPI counts in 32 bits.
  for (long sent = 0; size_ > 1 && sent < length; sent += piece) {
    MPI_Bcast(&bytes[sent], static_cast<int>(std::min(piece, length - sent)), MPI_CHAR, 0,
              MPI_COMM_WORLD);
  }
  return bytes;
}

}  // namespace thalweg
