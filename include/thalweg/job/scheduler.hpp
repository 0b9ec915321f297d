// Hands members to ranks as they come free. Rank 0 computes too, while a thread of its own
// answers the others by plain messages, which work over any network. Where MPI refuses threads,
// it answers them whenever it polls.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <thread>

#include "thalweg/core/record.hpp"
#include "thalweg/job/stop.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {

struct Ticket {
  std::size_t member;
  std::string progress;  // encoded; empty for a fresh start
};

/// The work of a job, on rank 0.
struct Agenda {
  std::vector<std::size_t> members;
  std::function<std::string(std::size_t member)> progress;
};

class Scheduler {
 public:
  /// On all ranks; the agenda counts on rank 0 alone.
  Scheduler(const World& world, Agenda agenda, std::size_t largest_batch = 32);

  /// Takes the last ticket as finished. Nothing once the work is given out, or a stop is requested.
  std::optional<Ticket> next();
  /// Takes in messages, such as a stop that another rank was asked for. Call it often.
  void poll();
  /// On all ranks, last. An `error` stops the job. Each calls `meanwhile` until all have left,
  /// and rank 0 gets the first error of any rank.
  std::string leave(const std::string& error, const std::function<void()>& meanwhile);

  /// The ranks that have left since the last call, and are to help this one until it leaves too.
  std::vector<int> new_helpers();

  /// On rank 0: how many members all ranks have finished.
  std::size_t finished() const { return finished_; }

 private:
  Record take(std::size_t wanted);
  /// Answers all that has come, on rank 0.
  void dispatch();
  /// Shares a rank that has left, and its helpers, among those that have not. The last ends the
  /// job.
  void retire(int rank);
  /// From rank 0. An answer may come while this rank helps another, and is kept until it is
  /// awaited.
  void take_letters();
  Record await_answer(const std::function<void()>& meanwhile);
  void note_error(const std::string& error);

  const World& world_;
  Agenda agenda_;
  std::size_t largest_batch_;
  std::deque<Ticket> tickets_;
  bool holds_ticket_ = false;
  std::size_t batch_ = 0;  // the size of the last one, and when it came
  Clock::time_point batch_start_;
  Clock::time_point last_poll_;
  std::vector<int> new_helpers_;
  std::optional<Record> answer_;
  std::atomic<std::size_t> finished_ = 0;  // on other ranks, since the last request

  // On rank 0.
  std::mutex mutex_;
  std::size_t given_ = 0;
  std::string error_;
  bool has_told_of_stop_ = false;
  std::vector<bool> has_left_;           // by rank
  std::vector<std::vector<int>> crews_;  // the helpers of each
  std::atomic<bool> is_leaving_ = false;
  std::atomic<int> others_working_;
  std::jthread dispatcher_;
};

}  // namespace thalweg
