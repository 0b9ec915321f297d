// The checkpoint of a results folder: a manifest, and two files per rank.
#pragma once

#include <memory>
#include <unordered_map>

#include "thalweg/job/folder_lock.hpp"
#include "thalweg/job/journal.hpp"
#include "thalweg/job/manifest.hpp"

namespace thalweg {

/// The names in DIR/checkpoint.
struct CheckpointPaths {
  explicit CheckpointPaths(const fs::path& results_folder)
      : folder{results_folder / "checkpoint"} {}

  fs::path lock() const { return folder / "lock"; }
  /// The manifest is kept twice, as all else hangs on it.
  std::array<fs::path, 2> manifests() const {
    return {folder / "manifest", folder / "manifest-copy"};
  }
  static std::string writer(std::optional<Shard> shard, int rank);
  fs::path done(const std::string& writer) const { return folder / ("done-" + writer); }
  fs::path running(const std::string& writer) const { return folder / ("running-" + writer); }
  /// The files of all ranks of all jobs, in order.
  std::vector<fs::path> journals() const;

  fs::path folder;
};

/// Removes the checkpoint and the results of an inversion, by their names, and nothing else.
void remove_own_files(const fs::path& folder);

/// Removes the drafts of those files. No other job may be running in the folder.
void remove_own_drafts(const fs::path& folder);

/// Nothing if there is no sound one.
std::optional<Manifest> read_manifest(const CheckpointPaths& paths);
/// False if it was to be the folder's first, but another job's came before it.
bool write_manifest(const CheckpointPaths& paths, const Manifest& manifest, bool is_first);

/// What has been done, at the time of reading.
class Checkpoint {
 public:
  /// `heartbeat` is called now and then, and may throw.
  Checkpoint(
      const CheckpointPaths& paths, const Manifest& manifest,
      std::function<void()> heartbeat = [] {});

  /// Null if the member has not been started.
  const EntryLabel* label(std::size_t member) const;
  /// False if it stopped at a limit that has since been raised.
  bool is_done(std::size_t member) const;
  bool has_failed(std::size_t member) const;
  std::size_t size() const { return manifest_.identities.size(); }
  std::size_t pending() const;
  /// The record of its latest entry, and the numbers of that alone; empty if it has none.
  Record stored(std::size_t member) const;
  Record numbers(std::size_t member) const;
  /// Its status is "pending" if it is not done.
  Record result(std::size_t member) const;
  /// Empty, or the encoded state to continue from.
  std::string progress(std::size_t member) const;
  /// With the statistics of a study, which take a pass over its members. It refers to this
  /// checkpoint.
  ResultSet results() const;

  /// The files with bytes that are no entry.
  const std::vector<fs::path>& damaged() const { return damaged_; }

 private:
  struct Place {
    Entry entry;
    const JournalReader* file;
  };
  const Place* find(std::size_t member) const;
  void account(std::uint64_t bytes_read) const;

  const Manifest& manifest_;
  std::function<void()> heartbeat_;
  std::vector<std::unique_ptr<JournalReader>> files_;
  std::unordered_map<double, Place> latest_;
  std::vector<fs::path> damaged_;
  mutable std::uint64_t bytes_in_memory_ = 0;
};

/// One rank's files. Finished members are appended to one; the other is replaced whole.
class CheckpointWriter {
 public:
  CheckpointWriter(const CheckpointPaths& paths, const std::string& writer);

  /// Safe from a kill at once, and from a crash of the node after `sync`.
  void append(const EntryLabel& label, const Record& record);
  void save_progress(const EntryLabel& label, const Record& progress);
  /// Also drops the progress of a member that has since finished.
  void sync();
  void close();

 private:
  OutputFile done_;
  fs::path running_;
  bool is_synced_ = true;
};

}  // namespace thalweg
