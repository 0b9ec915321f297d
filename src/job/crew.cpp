// The leader sends {member, place, size, progress}. For each deal, a helper sends {key, its
// answers}, and gets the others' answers. At last the leader sends {dismissed}, and the helper
// {left}, in either order.
#include "thalweg/job/crew.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/flow/kernel.hpp"
#include "thalweg/job/messages.hpp"

namespace thalweg {
namespace {

/// Thrown to leave a fit. Like Stopped, they must pass for no solve's failure.
struct Regroup {
  Record progress;
};
struct Dismissed {};

/// The pieces go round the team. These are those of one place in it, or of all others.
Record answers_of(const std::vector<Vector>& answers, int place, int size, bool of_others) {
  Record letter;
  for (int k = 0; k < std::ssize(answers); ++k) {
    if ((k % size == place) != of_others) letter.put(std::to_string(k), answers[k]);
  }
  return letter;
}

std::vector<Vector> own_answers(int count, int place, int size,
                                const std::function<Vector(int)>& piece) {
  std::vector<Vector> answers(count);
  for (int k = place; k < count; k += size) answers[k] = piece(k);
  return answers;
}

void take_answers(Record&& letter, std::vector<Vector>& answers) {
  for (auto& [piece, answer] : letter.arrays) answers.at(std::stoul(piece)) = std::move(answer);
}

/// Processors with different ones round differently.
std::string best_kernel() {
  static const std::string name = find_kernel(Scheme{}.kernel).name;
  return name;
}

/// One helper's view of its team.
class Helper : public Team {
 public:
  Helper(Scheduler& scheduler, const Letter& invitation)
      : scheduler_{scheduler},
        leader_{invitation.from},
        place_{static_cast<int>(invitation.message.number("place"))},
        size_{static_cast<int>(invitation.message.number("size"))} {}

  void heartbeat() {
    constexpr double pause = 0.01;  // s
    if (seconds_since(last_look_) > pause) look();
    throw_if_stop_requested();
    if (is_dismissed_) throw Dismissed{};
  }

  void leave() {
    send(leader_, Topic::to_leader, {.numbers = {{"left", 1}}});
    wait_until([&] { return look(), is_dismissed_; });
  }

 private:
  int size(bool /*may_grow*/) override { return size_; }

  std::vector<Vector> deal(double key, int count,
                           const std::function<Vector(int)>& piece) override {
    std::vector<Vector> answers = own_answers(count, place_, size_, piece);
    Record letter = answers_of(answers, place_, size_, false);
    letter.put("key", key);
    letter.put("kernel", best_kernel());
    send(leader_, Topic::to_leader, letter);
    wait_until([&] { return look(), heartbeat(), others_.has_value(); });
    take_answers(std::exchange(others_, std::nullopt).value_or(Record{}), answers);
    return answers;
  }

  void look() {
    last_look_ = Clock::now();
    scheduler_.poll();
    std::optional<Letter> letter =
        is_dismissed_ ? std::nullopt : try_receive(leader_, Topic::to_helper);
    if (!letter) return;
    is_dismissed_ = letter->message.numbers.contains("dismissed");
    others_ = std::move(letter->message);
  }

  Scheduler& scheduler_;
  int leader_;
  int place_;
  int size_;
  std::optional<Record> others_;
  bool is_dismissed_ = false;
  Clock::time_point last_look_;
};

}  // namespace

void Crew::lead(MemberTask& task, const Fit& fit) {
  task_ = &task;
  may_invite_ = true;
  for (;;) {
    try {
      const Membership membership{this};
      fit(task.progress);
      return dismiss();
    } catch (Regroup& regroup) {
      task.progress = std::move(regroup.progress);
      if (task.current_progress) task.current_progress = [&task] { return task.progress; };
      dismiss();
      invite();
    } catch (...) {
      dismiss();
      throw;
    }
  }
}

// All must take the same steps, so they begin together from the last iterate. That costs about an
// iteration, which a team that grows by half wins back.
int Crew::size(bool may_grow) {
  const auto size = 1 + static_cast<int>(is_at_work_.size());
  if (!may_grow) return size;
  std::ranges::copy(scheduler_.new_helpers(), std::back_inserter(helpers_));
  if (!may_invite_ || 2 * (1 + std::ssize(helpers_)) < 3L * size) return size;
  Record progress = task_->current_progress ? task_->current_progress() : Record{};
  // A resumed fit first goes through the runs that it had finished.
  const bool is_behind = !progress.numbers.contains("iterations") ||
                         progress.number("iterations") < task_->progress.number("iterations");
  throw Regroup{is_behind ? task_->progress : std::move(progress)};
}

void Crew::invite() {
  is_at_work_.assign(helpers_.size(), true);
  Record invitation{.numbers = {{"member", task_->member}, {"size", 1 + helpers_.size()}},
                    .texts = {{"progress", encode(task_->progress)}}};
  for (std::size_t k = 0; k < helpers_.size(); ++k) {
    invitation.put("place", 1 + k);
    send(helpers_[k], Topic::to_helper, invitation);
  }
  // A long message travels only while this rank calls MPI.
  wait_until([&] { return scheduler_.poll(), is_all_sent(Topic::to_helper); });
}

std::vector<Vector> Crew::deal(double key, int count, const std::function<Vector(int)>& piece) {
  const auto size = 1 + static_cast<int>(is_at_work_.size());
  std::vector<Vector> answers = own_answers(count, 0, size, piece);
  if (!gather(key, answers)) {
    may_invite_ = false;
    dismiss();
    return answers;
  }
  for (int place = 1; place < size; ++place)
    send(helpers_[place - 1], Topic::to_helper, answers_of(answers, place, size, true));
  wait_until([&] { return scheduler_.poll(), is_all_sent(Topic::to_helper); });
  return answers;
}

bool Crew::gather(double key, std::vector<Vector>& answers) {
  for (std::size_t k = 0; k < is_at_work_.size(); ++k) {
    Record answer;
    wait_until([&] {
      task_->heartbeat();
      std::optional<Letter> letter = try_receive(helpers_[k], Topic::to_leader);
      if (letter) answer = std::move(letter->message);
      return letter.has_value();
    });
    is_at_work_[k] = !answer.numbers.contains("left");
    if (!is_at_work_[k]) return false;
    if (answer.number("key") != key || answer.text("kernel") != best_kernel()) {
      warn_(fmt::format("member {}: rank {} rounds differently, so the fit goes on without helpers",
                        task_->member, helpers_[k]));
      return false;
    }
    take_answers(std::move(answer), answers);
  }
  return true;
}

void Crew::dismiss() {
  for (std::size_t k = 0; k < is_at_work_.size(); ++k)
    send(helpers_[k], Topic::to_helper, {.numbers = {{"dismissed", 1}}});
  for (std::size_t k = 0; k < is_at_work_.size(); ++k) {
    if (!is_at_work_[k]) continue;
    wait_until([&] {
      scheduler_.poll();
      const std::optional<Letter> letter = try_receive(helpers_[k], Topic::to_leader);
      return letter && letter->message.numbers.contains("left");
    });
  }
  wait_until([&] { return scheduler_.poll(), is_all_sent(Topic::to_helper); });
  is_at_work_.clear();
}

void help_if_asked(Scheduler& scheduler, const std::function<void(MemberTask&)>& work) {
  const std::optional<Letter> invitation = try_receive(any_rank, Topic::to_helper);
  if (!invitation) return;
  Helper helper{scheduler, *invitation};
  MemberTask task{.member = static_cast<std::size_t>(invitation->message.number("member")),
                  .heartbeat = [&] { helper.heartbeat(); },
                  .together =
                      [&](const Fit& fit) {
                        const Team::Membership membership{&helper};
                        fit(decode(invitation->message.text("progress")));
                      },
                  .is_helping = true};
  try {
    work(task);
  } catch (...) {  // The leader meets the same trouble, or does without this rank.
  }
  helper.leave();
}

}  // namespace thalweg
