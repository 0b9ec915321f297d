#include "thalweg/job/messages.hpp"

#include <mpi.h>

#include <chrono>
#include <thread>

namespace thalweg {

void send(int rank, Topic topic, const Record& message) {
  const std::string bytes = encode(message);
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_CHAR, rank, static_cast<int>(topic),
           MPI_COMM_WORLD);
}

std::optional<Letter> try_receive(int rank, Topic topic) {
  int arrived = 0;
  MPI_Status status;
  // The first probe may only drive the network.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Iprobe(rank == any_rank ? MPI_ANY_SOURCE : rank, static_cast<int>(topic), MPI_COMM_WORLD,
               &arrived, &status);
  }
  if (arrived == 0) return std::nullopt;
  int length = 0;
  MPI_Get_count(&status, MPI_CHAR, &length);
  std::string bytes(length, '\0');
  MPI_Recv(bytes.data(), length, MPI_CHAR, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return Letter{status.MPI_SOURCE, decode(bytes)};
}

void wait_until(const std::function<bool()>& is_done) {
  using std::chrono::microseconds;
  for (microseconds pause{30}; !is_done(); pause = std::min(2 * pause, microseconds{250}))
    std::this_thread::sleep_for(pause);
}

}  // namespace thalweg
