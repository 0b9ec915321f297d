// Checkpoint files: sequences of checksummed entries, each of which stands alone.
// The format is described in docs/results.md.
#pragma once

#include <cstdint>
#include <functional>

#include "thalweg/core/record.hpp"
#include "thalweg/io/files.hpp"

namespace thalweg {

inline constexpr std::uint32_t checkpoint_format_version = 1;

/// In the order in which entries of one member supersede each other.
enum class EntryKind : std::uint32_t { manifest, progress, at_limit, finished, failed };

struct EntryLabel {
  EntryKind kind;
  double member = 0;          // its identity, not its number
  double iterations = 0;      // done so far
  double limit = 0;           // the deck's inversion.max_iterations
  std::uint32_t retries = 0;  // how often the member has been taken up again after a failure
};

struct Entry {
  EntryLabel label;
  std::uint64_t offset;  // of the record
  std::uint64_t length;
};

std::string frame_entry(const EntryLabel& label, const Record& record);

/// A file as it is when opened; a writer may go on appending to it, or replace it.
class JournalReader {
 public:
  /// A file that is only ever appended to can be mapped. Another is copied: over NFS, its mapping
  /// would fault once another node had replaced it.
  enum class Access { copy, map };
  explicit JournalReader(const fs::path& path, Access access = Access::copy);
  JournalReader(const JournalReader&) = delete;
  ~JournalReader();

  /// Shows `visit` every sound entry, and returns whether there is damage outside them.
  /// Throws InputError for a format that is newer than this program.
  bool scan(const std::function<void(const Entry&)>& visit) const;
  Record read(const Entry& entry) const { return decode(bytes(entry)); }
  std::string_view bytes(const Entry& entry) const {
    return file_.substr(entry.offset, entry.length);
  }
  std::string_view all_bytes() const { return file_; }
  /// Lets the system have the memory of what was read.
  void release() const;

 private:
  bool is_mapped() const { return copy_.empty() && !file_.empty(); }

  fs::path path_;
  std::string copy_;
  std::string_view file_;  // the copy, or else mapped
};

/// Blanks the damaged bytes in place, which needs no free space and spares those who have the file
/// mapped. No one may be writing to it.
void repair_journal(const fs::path& path);

}  // namespace thalweg
