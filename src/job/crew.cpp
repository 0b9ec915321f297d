#include "thalweg/job/crew.hpp"

#include <utility>

#include "thalweg/job/messages.hpp"

namespace thalweg {

void Crew::begin(std::size_t member) {
  member_ = member;
  start_ = Clock::now();
  for (Helper& helper : helpers_) helper.is_briefed = false;
}

void Crew::take_new_helpers() {
  for (const int rank : scheduler_.new_helpers()) helpers_.push_back({rank});
}

void Crew::poll() {
  if (seconds_since(start_) < 0.03) return;
  take_new_helpers();
  for (int k = 0; k < std::ssize(helpers_); ++k) {
    if (!helpers_[k].is_briefed && !helpers_[k].owes_answer) ask(k, {});
  }
}

void Crew::finish() {
  for (int k = 0; k < std::ssize(helpers_); ++k) answer(k);
}

int Crew::count() {
  take_new_helpers();
  return static_cast<int>(helpers_.size());
}

void Crew::ask(int helper, const Record& request) {
  answer(helper);
  Record message = request;
  message.put("member", member_);
  send(helpers_[helper].rank, Topic::columns_wanted, message);
  helpers_[helper].owes_answer = helpers_[helper].is_briefed = true;
  // A long request travels only while this rank calls MPI. An idle helper takes it at once.
  if (request.arrays.empty()) return;
  wait_until([&] {
    scheduler_.poll();
    return is_all_sent(Topic::columns_wanted);
  });
}

Vector Crew::answer(int helper) {
  if (!std::exchange(helpers_[helper].owes_answer, false)) return {};
  std::optional<Letter> letter;
  wait_until([&] {
    scheduler_.poll();
    return (letter = try_receive(helpers_[helper].rank, Topic::columns)).has_value();
  });
  return letter ? std::move(letter->message.arrays["entries"]) : Vector{};
}

void serve_columns(Scheduler& scheduler, const ColumnWork& work) {
  std::optional<Letter> letter = try_receive(any_rank, Topic::columns_wanted);
  if (!letter) return;
  const auto member = static_cast<std::size_t>(letter->message.numbers.extract("member").mapped());
  Record answer;
  try {
    throw_if_stop_requested();
    answer.arrays["entries"] = work(member, letter->message, [&] {
      scheduler.poll();
      throw_if_stop_requested();
    });
  } catch (...) {
    answer = {};
  }
  send(letter->from, Topic::columns, answer);
}

}  // namespace thalweg
