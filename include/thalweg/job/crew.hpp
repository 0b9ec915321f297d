// Ranks that have no member left form columns of the Jacobians of those that do.
#pragma once

#include "thalweg/infer/kept_jacobian.hpp"
#include "thalweg/job/scheduler.hpp"

namespace thalweg {

/// Gets a member, a request for a ColumnServer, and a heartbeat. An empty request asks it to get
/// ready.
using ColumnWork = std::function<Vector(std::size_t, const Record&, const std::function<void()>&)>;

/// The helpers that the scheduler has given to this rank.
class Crew : public ColumnHelpers {
 public:
  explicit Crew(Scheduler& scheduler) : scheduler_{scheduler} {}

  void begin(std::size_t member);
  /// Call it often. Once a member has proved long, the helpers get ready for it.
  void poll();
  /// Takes in the answers that are still due.
  void finish();

  int count() override;
  void ask(int helper, const Record& request) override;
  Vector answer(int helper) override;

 private:
  struct Helper {
    int rank;
    bool owes_answer = false;
    bool is_briefed = false;  // on the present member
  };

  void take_new_helpers();

  Scheduler& scheduler_;
  std::vector<Helper> helpers_;
  std::size_t member_ = 0;
  Clock::time_point start_;
};

/// Answers a request, if one has come. Whatever goes wrong, the rank that asked does the work
/// itself.
void serve_columns(Scheduler& scheduler, const ColumnWork& work);

}  // namespace thalweg
