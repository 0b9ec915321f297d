// One submission of an ensemble: it takes up what is left, and saves what it does.
#pragma once

#include "thalweg/job/checkpoint.hpp"
#include "thalweg/job/crew.hpp"

namespace thalweg {

/// What a member's work is given.
struct MemberTask {
  std::size_t member;
  Record progress;  // empty for a fresh start
  /// To be called often. It saves when that is due, and throws Stopped.
  std::function<void()> heartbeat;
  /// The work sets this, for as long as it can say how to continue.
  std::function<Record()> current_progress;
  ColumnHelpers* helpers = nullptr;
};

using MemberWork = std::function<Result(MemberTask&)>;

struct JobSettings {
  fs::path folder;
  std::optional<Shard> shard;
  bool fresh = false;
  double interval = 60;  // s between checkpoints
  std::function<void(const std::string&)> warn;
  /// On rank 0: members done, and members in all.
  std::function<void(std::size_t, std::size_t)> show_progress;
};

class Job {
 public:
  /// On all ranks. `describe` runs on rank 0, and is given the folder's manifest, if it has one.
  Job(const World& world, JobSettings settings,
      const std::function<Manifest(const Manifest*)>& describe);

  /// On all ranks. Returns after a stop too. Rank 0 throws if any rank could not save.
  void run(const MemberWork& work, const ColumnWork& help);

  /// On rank 0: shows what has been saved, while no other shard writes results.
  void inspect(const std::function<void(const Checkpoint&)>& visit) const;
  /// On rank 0, after run.
  std::size_t members_left() const { return left_; }

 private:
  Record prepare(const std::function<Manifest(const Manifest*)>& describe);
  /// False if another shard has begun the folder meanwhile, whose manifest must then be matched.
  bool try_to_settle_manifest(const std::function<Manifest(const Manifest*)>& describe);
  void survey();
  void work_through(Scheduler& scheduler, Crew& crew, const MemberWork& work);
  void show_progress(const Scheduler& scheduler) const;
  std::string writer_name() const {
    return CheckpointPaths::writer(settings_.shard, world_.rank());
  }

  const World& world_;
  JobSettings settings_;
  CheckpointPaths paths_;
  std::optional<FolderLock> lock_;
  Manifest manifest_;  // on other ranks, the identities and the limit alone
  std::optional<Checkpoint> before_;
  Agenda agenda_;
  std::size_t total_ = 0;
  std::size_t left_ = 0;
};

}  // namespace thalweg
