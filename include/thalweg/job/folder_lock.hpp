// Who may write in a results folder. These are the kernel's own locks, which end with their
// process, so a killed job leaves nothing to clear.
#pragma once

#include <optional>

#include "thalweg/io/files.hpp"

namespace thalweg {

/// One of `count` interleaved parts of an ensemble.
struct Shard {
  int index = 0;
  int count = 1;

  bool holds(std::size_t member) const { return member % count == static_cast<std::size_t>(index); }
};

class FolderLock {
 public:
  /// `path` is the lock file, which is made if need be, and never removed.
  explicit FolderLock(fs::path path);
  FolderLock(const FolderLock&) = delete;
  ~FolderLock();

  /// Takes a shard, or else the whole folder, for this job. Throws InputError if another has it.
  /// Returns false if the file system has no locks.
  bool claim(std::optional<Shard> shard) const;
  /// For the job's other ranks: keeps the claim alive for as long as any of them is.
  void join(std::optional<Shard> shard) const;

  /// Runs `work` while no other process does: for the files that all shards share.
  void exclusively(const std::function<void()>& work) const;

  static bool is_claimed(const fs::path& path);

 private:
  fs::path path_;
  int descriptor_;
};

}  // namespace thalweg
