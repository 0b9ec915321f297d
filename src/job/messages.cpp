#include "thalweg/job/messages.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <list>
#include <mutex>
#include <thread>

namespace thalweg {
namespace {

struct Outgoing {
  Topic topic;
  std::string bytes;
  MPI_Request request = MPI_REQUEST_NULL;
};

std::mutex outbox_mutex;  // Rank 0 sends from two threads.
std::list<Outgoing> outbox;

}  // namespace

void send(int rank, Topic topic, const Record& message) {
  std::string bytes = encode(message);
  const std::scoped_lock lock{outbox_mutex};
  Outgoing& letter = outbox.emplace_back(Outgoing{topic, std::move(bytes)});
  MPI_Isend(letter.bytes.data(), static_cast<int>(letter.bytes.size()), MPI_CHAR, rank,
            static_cast<int>(topic), MPI_COMM_WORLD, &letter.request);
}

bool is_all_sent(std::optional<Topic> topic) {
  const std::scoped_lock lock{outbox_mutex};
  for (Outgoing& letter : outbox) {
    int is_sent = 0;
    MPI_Test(&letter.request, &is_sent, MPI_STATUS_IGNORE);
  }
  outbox.remove_if([](const Outgoing& letter) { return letter.request == MPI_REQUEST_NULL; });
  return std::ranges::none_of(
      outbox, [&](const Outgoing& letter) { return !topic || letter.topic == topic; });
}

std::optional<Letter> try_receive(int rank, Topic topic) {
  is_all_sent();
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
  using namespace std::chrono_literals;
  // A rank that sleeps wakes a tenth of a millisecond late, which only a long wait can bear.
  const auto drowsy = std::chrono::steady_clock::now() + 3ms;
  while (!is_done()) {
    if (std::chrono::steady_clock::now() < drowsy) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(250us);
    }
  }
}

}  // namespace thalweg
