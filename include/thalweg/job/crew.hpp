// Ranks that have no member left join those that do, as a Team.
#pragma once

#include "thalweg/job/scheduler.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {

/// A member's fit, from this progress.
using Fit = std::function<void(Record progress)>;

/// What a member's work is given.
struct MemberTask {
  std::size_t member;
  Record progress;  // empty for a fresh start
  /// To be called often. It saves when that is due, and throws Stopped.
  std::function<void()> heartbeat;
  /// The work sets this, for as long as it can say how to continue.
  std::function<Record()> current_progress;
  /// Makes the fit with whatever ranks are free. When more join, it begins again from its progress.
  std::function<void(const Fit&)> together;
  /// The work then shows nothing, and its result is not used.
  bool is_helping = false;
};

/// The helpers that the scheduler has given to this rank.
class Crew : private Team {
 public:
  Crew(Scheduler& scheduler, std::function<void(const std::string&)> warn)
      : scheduler_{scheduler}, warn_{std::move(warn)} {}

  /// As MemberTask::together.
  void lead(MemberTask& task, const Fit& fit);

 private:
  int size(bool may_grow) override;
  std::vector<Vector> deal(double key, int count, const std::function<Vector(int)>& piece) override;
  void invite();
  /// False if a helper has left, or is out of step.
  bool gather(double key, std::vector<Vector>& answers);
  /// Returns once each has left, so that no message is under way.
  void dismiss();

  Scheduler& scheduler_;
  std::function<void(const std::string&)> warn_;
  MemberTask* task_ = nullptr;
  std::vector<int> helpers_;      // their ranks
  std::vector<bool> is_at_work_;  // of the first of those, which were invited
  bool may_invite_ = true;
};

/// Works along with a rank, if one has asked. Whatever goes wrong, that rank goes on alone.
void help_if_asked(Scheduler& scheduler, const std::function<void(MemberTask&)>& work);

}  // namespace thalweg
