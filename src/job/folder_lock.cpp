#include "thalweg/job/folder_lock.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <thread>

#include "thalweg/job/stop.hpp"

namespace thalweg {
namespace {

// Byte 0 of the file guards the shared files, and byte i + 1 stands for shard i.
flock region(short type, off_t start, off_t length) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
}

flock region_of(short type, std::optional<Shard> shard) {
  return shard ? region(type, shard->index + 1, 1) : region(type, 1, 0);
}

enum class Attempt { taken, busy, unsupported };

Attempt try_lock(int descriptor, flock wanted) {
  if (fcntl(descriptor, F_OFD_SETLK, &wanted) == 0) return Attempt::taken;
  return errno == EAGAIN || errno == EACCES ? Attempt::busy : Attempt::unsupported;
}

void pause_unless_stopped() {
  throw_if_stop_requested();
  std::this_thread::sleep_for(std::chrono::milliseconds{20});
}

}  // namespace

FolderLock::FolderLock(fs::path path)
    : path_{std::move(path)}, descriptor_{open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)} {
  if (descriptor_ < 0) fail_to_write(path_);
}

FolderLock::~FolderLock() { close(descriptor_); }

bool FolderLock::claim(std::optional<Shard> shard) const {
  // The ranks of a killed job can take a moment to die.
  const auto start = Clock::now();
  Attempt attempt{};
  while ((attempt = try_lock(descriptor_, region_of(F_WRLCK, shard))) == Attempt::busy) {
    if (seconds_since(start) > 3) {
      throw InputError({path_.parent_path().parent_path().string()},
                       "another job is running in this folder",
                       "wait for it, or choose another folder with -o");
    }
    pause_unless_stopped();
  }
  join(shard);
  return attempt == Attempt::taken;
}

void FolderLock::join(std::optional<Shard> shard) const {
  try_lock(descriptor_, region_of(F_RDLCK, shard));
}

void FolderLock::exclusively(const std::function<void()>& work) const {
  while (try_lock(descriptor_, region(F_WRLCK, 0, 1)) == Attempt::busy) pause_unless_stopped();
  work();
  try_lock(descriptor_, region(F_UNLCK, 0, 1));
}

bool FolderLock::is_claimed(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  flock probe = region_of(F_WRLCK, std::nullopt);
  const bool claimed = fcntl(descriptor, F_OFD_GETLK, &probe) == 0 && probe.l_type != F_UNLCK;
  close(descriptor);
  return claimed;
}

}  // namespace thalweg
