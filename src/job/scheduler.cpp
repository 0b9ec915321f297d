// A rank sends {finished, wanted} and gets {members, and their progress}. At last it sends
// {finished, stopped, error} and gets an empty answer. At any time before that, it may get {stop}.
#include "thalweg/job/scheduler.hpp"

#include <mpi.h>

#include <algorithm>
#include <span>
#include <utility>

namespace thalweg {
namespace {

using std::chrono::microseconds;
constexpr int message_tag = 1;
constexpr microseconds dispatch_pause{700};
/// Tiny members go in batches that take about this long [s], to hide the cost of asking.
constexpr double batch_seconds = 0.02;

void send(int rank, const Record& message) {
  const std::string bytes = encode(message);
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_CHAR, rank, message_tag,
           MPI_COMM_WORLD);
}

struct Letter {
  int from;
  Record message;
};

std::optional<Letter> try_receive() {
  int arrived = 0;
  MPI_Status status;
  // The first probe may only drive the network.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt)
    MPI_Iprobe(MPI_ANY_SOURCE, message_tag, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  int length = 0;
  MPI_Get_count(&status, MPI_CHAR, &length);
  std::string bytes(length, '\0');
  MPI_Recv(bytes.data(), length, MPI_CHAR, status.MPI_SOURCE, message_tag, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return Letter{status.MPI_SOURCE, decode(bytes)};
}

/// Sleeps between looks, since a spinning rank slows those that share its core.
Record await_answer() {
  for (microseconds pause{30};; pause = std::min(2 * pause, microseconds{250})) {
    std::optional<Letter> letter = try_receive();
    if (!letter) {
      std::this_thread::sleep_for(pause);
    } else if (letter->message.numbers.contains("stop")) {
      request_stop();
    } else {
      return std::move(letter->message);
    }
  }
}

}  // namespace

Scheduler::Scheduler(const World& world, Agenda agenda, std::size_t largest_batch)
    : world_{world},
      agenda_{std::move(agenda)},
      largest_batch_{largest_batch},
      needs_telling_(world.size(), true),
      others_working_{world.size() - 1} {
  if (!world.is_root() || world.size() == 1 || !world.allows_threads()) return;
  dispatcher_ = std::jthread{[this] {
    for (; others_working_ > 0; std::this_thread::sleep_for(dispatch_pause)) dispatch();
  }};
}

std::optional<Ticket> Scheduler::next() {
  if (std::exchange(holds_ticket_, false)) ++finished_;
  if (tickets_.empty() && !stop_requested()) {
    Record batch;
    if (world_.is_root()) {
      poll();
      batch = take(1);
    } else {
      const double wanted =
          static_cast<double>(batch_) * std::min(2.0, batch_seconds / seconds_since(batch_start_));
      send(0, {.numbers = {{"finished", finished_.exchange(0)},
                           {"wanted",
                            std::clamp<double>(wanted, 1, static_cast<double>(largest_batch_))}}});
      batch = await_answer();
    }
    for (const double member : batch.array("members")) {
      const auto number = static_cast<std::size_t>(member);
      tickets_.push_back({number, batch.text(std::to_string(number))});
    }
    batch_ = tickets_.size();
    batch_start_ = Clock::now();
  }
  if (tickets_.empty() || stop_requested()) return std::nullopt;
  holds_ticket_ = true;
  Ticket ticket = std::move(tickets_.front());
  tickets_.pop_front();
  return ticket;
}

void Scheduler::poll() {
  if (world_.is_root()) {
    if (others_working_ > 0 && !dispatcher_.joinable()) dispatch();
    return;
  }
  if (seconds_since(last_poll_) < 0.05) return;
  last_poll_ = Clock::now();
  if (try_receive()) request_stop();  // Nothing else comes unasked.
}

Record Scheduler::take(std::size_t wanted) {
  const std::scoped_lock lock{mutex_};
  const std::size_t left = agenda_.members.size() - given_;
  // Towards the end, no rank may sit on members that an idle one could take.
  const std::size_t count =
      std::min({wanted, left, 1 + left / (8 * static_cast<std::size_t>(world_.size()))});
  Record batch;
  for (const std::size_t member : std::span{agenda_.members}.subspan(given_, count)) {
    batch.arrays["members"].push_back(static_cast<double>(member));
    if (std::string progress = agenda_.progress(member); !progress.empty())
      batch.put(std::to_string(member), progress);
  }
  given_ += count;
  return batch;
}

void Scheduler::note_error(const std::string& error) {
  if (error.empty()) return;
  const std::scoped_lock lock{mutex_};
  if (error_.empty()) error_ = error;
  request_stop();
}

void Scheduler::dispatch() {
  if (stop_requested()) {
    for (int rank = 1; rank < std::ssize(needs_telling_); ++rank) {
      if (needs_telling_[rank]) send(rank, {.numbers = {{"stop", 1}}});
    }
    needs_telling_.clear();
  }
  while (const std::optional<Letter> letter = try_receive()) {
    const Record& message = letter->message;
    finished_ += static_cast<std::size_t>(message.number("finished"));
    if (message.numbers.contains("wanted")) {
      // A rank that asks without pause would keep this loop from telling it of a stop.
      send(letter->from,
           take(stop_requested() ? 0 : static_cast<std::size_t>(message.number("wanted"))));
      continue;
    }
    note_error(message.text("error"));
    if (message.number("stopped") > 0) request_stop();
    if (!needs_telling_.empty()) needs_telling_[letter->from] = false;
    send(letter->from, {});
    --others_working_;
  }
}

std::string Scheduler::leave(const std::string& error, const std::function<void()>& meanwhile) {
  if (!world_.is_root()) {
    send(0, {.numbers = {{"finished", finished_.load()}, {"stopped", stop_requested()}},
             .texts = {{"error", error}}});
    await_answer();
    return "";
  }
  note_error(error);
  while (others_working_ > 0) {
    poll();
    meanwhile();
    std::this_thread::sleep_for(dispatch_pause);
  }
  if (dispatcher_.joinable()) dispatcher_.join();
  return error_;
}

}  // namespace thalweg
