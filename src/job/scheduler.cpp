// A rank sends {finished, wanted} and gets {members, and their progress}. At last it sends
// {finished, stopped, error} and, once no rank has a member left, gets an empty answer. At any
// time before that, it may get {stop} or {helper}.
#include "thalweg/job/scheduler.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "thalweg/job/messages.hpp"

namespace thalweg {
namespace {

using std::chrono::microseconds;
constexpr microseconds dispatch_pause{700};
/// Tiny members go in batches that take about this long [s], to hide the cost of asking.
constexpr double batch_seconds = 0.02;

/// A Jacobian has work for no more, and each must be sent all of it.
constexpr std::size_t most_helpers = 15;

void send(int rank, const Record& message) { send(rank, Topic::schedule, message); }

}  // namespace

Scheduler::Scheduler(const World& world, Agenda agenda, std::size_t largest_batch)
    : world_{world},
      agenda_{std::move(agenda)},
      largest_batch_{largest_batch},
      has_left_(world.size()),
      crews_(world.size()),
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
      batch = await_answer([] {});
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
  take_letters();
}

void Scheduler::take_letters() {
  while (std::optional<Letter> letter = try_receive(0, Topic::schedule)) {
    const Record& message = letter->message;
    if (message.numbers.contains("stop")) request_stop();
    if (message.numbers.contains("helper"))
      new_helpers_.push_back(static_cast<int>(message.number("helper")));
    if (message.numbers.empty()) answer_ = std::move(letter->message);
  }
}

Record Scheduler::await_answer(const std::function<void()>& meanwhile) {
  wait_until([&] {
    meanwhile();
    take_letters();
    return answer_.has_value();
  });
  return std::exchange(answer_, std::nullopt).value_or(Record{});
}

std::vector<int> Scheduler::new_helpers() {
  const std::scoped_lock lock{mutex_};
  return std::exchange(new_helpers_, {});
}

void Scheduler::retire(int rank) {
  has_left_[rank] = true;
  std::vector<int> idle = std::exchange(crews_[rank], {});
  idle.push_back(rank);
  for (const int helper : idle) {
    int owner = -1;
    for (int other = 0; other < world_.size(); ++other) {
      if (!has_left_[other] && (owner < 0 || crews_[other].size() < crews_[owner].size()))
        owner = other;
    }
    if (owner < 0) break;
    if (stop_requested() || crews_[owner].size() == most_helpers) return;
    crews_[owner].push_back(helper);
    if (owner > 0) {
      send(owner, {.numbers = {{"helper", helper}}});
    } else {
      const std::scoped_lock lock{mutex_};
      new_helpers_.push_back(helper);
    }
  }
  if (std::ranges::count(has_left_, false) > 0) return;
  for (int other = 1; other < world_.size(); ++other) send(other, {});
  others_working_ = 0;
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
  if (stop_requested() && !std::exchange(has_told_of_stop_, true)) {
    for (int rank = 1; rank < world_.size(); ++rank) send(rank, {.numbers = {{"stop", 1}}});
  }
  if (is_leaving_ && !has_left_[0]) retire(0);
  while (const std::optional<Letter> letter = try_receive(any_rank, Topic::schedule)) {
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
    retire(letter->from);
  }
}

std::string Scheduler::leave(const std::string& error, const std::function<void()>& meanwhile) {
  if (!world_.is_root()) {
    send(0, {.numbers = {{"finished", finished_.load()}, {"stopped", stop_requested()}},
             .texts = {{"error", error}}});
    await_answer(meanwhile);
    wait_until([] { return is_all_sent(); });
    return "";
  }
  note_error(error);
  is_leaving_ = true;
  while (others_working_ > 0) {
    poll();
    meanwhile();
    std::this_thread::sleep_for(dispatch_pause);
  }
  if (dispatcher_.joinable()) dispatcher_.join();
  wait_until([] { return is_all_sent(); });
  return error_;
}

}  // namespace thalweg
