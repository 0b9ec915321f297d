// One submission of an ensemble: it takes up what is left, and saves what it does.
#pragma once

#include "thalweg/job/checkpoint.hpp"
#include "thalweg/job/crew.hpp"

namespace thalweg {

using MemberWork = std::function<Result(MemberTask&)>;

struct JobSettings {
  fs::path folder;
  std::optional<Shard> shard;
  bool fresh = false;
  bool retries = false;  // the members that have failed
  /// The members to run, ascending; all if it is empty.
  std::vector<std::size_t> only;
  double member_time = HUGE_VAL;  // s of CPU time
  std::string deck;               // its file, for messages
  double interval = 60;           // s between checkpoints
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
  void run(const MemberWork& work);

  /// On rank 0: shows what has been saved, while no other shard writes results.
  void inspect(const std::function<void(const Checkpoint&)>& visit) const;
  /// On rank 0, after run.
  std::size_t members_left() const { return left_; }
  /// On rank 0: how many of its members had failed before, and were left so.
  std::size_t old_failures() const { return old_failures_; }
  const Manifest& manifest() const { return manifest_; }

 private:
  Record prepare(const std::function<Manifest(const Manifest*)>& describe);
  /// False if another shard has begun the folder meanwhile, whose manifest must then be matched.
  bool try_to_settle_manifest(const std::function<Manifest(const Manifest*)>& describe);
  void survey();
  /// On rank 0: what a member goes on from, with the count of its retries.
  Record resumed(std::size_t member) const;
  EntryLabel label_of(std::size_t member, EntryKind kind, const Record& entry) const;
  void work_through(Scheduler& scheduler, Crew& crew, const MemberWork& work);
  /// Throws Stopped.
  void run_member(const Ticket& ticket, const MemberWork& work, const std::function<void()>& poll,
                  Crew& crew, CheckpointWriter& writer);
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
  std::size_t old_failures_ = 0;
  double began_ = unix_time();  // rank 0's
  Clock::time_point last_save_;
};

}  // namespace thalweg
