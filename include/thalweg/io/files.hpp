// Whole files in and out.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "thalweg/io/error.hpp"
#include "thalweg/io/limits.hpp"

namespace thalweg {

namespace fs = std::filesystem;

/// Throws std::system_error, from errno.
[[noreturn]] void fail_to_write(const fs::path& path);

/// The bytes of an input file. `named_at` is where the user asked for it.
std::string read_input_file(const fs::path& path, const Location& named_at,
                            double most_bytes = limits::deck_bytes);

/// Throws InputError if the folder cannot be made, or written in.
void make_output_folder(const fs::path& folder);

/// A file open for appending. Every failure throws std::system_error, naming the file.
class OutputFile {
 public:
  enum class Start { empty, keep };
  OutputFile(fs::path path, Start start);
  OutputFile(const OutputFile&) = delete;
  /// For a file that is given up. One that is to be kept must be closed.
  ~OutputFile();

  void write(std::string_view bytes);
  /// Hands everything written to the system.
  void flush();
  /// Returns once everything written is on the disk.
  void sync();
  /// Syncs too. NFS and Lustre report a full quota as late as this.
  void close();

 private:
  fs::path path_;
  int descriptor_;
  std::string buffer_;
};

/// Replaces a file in one step: readers and a kill see the old one or the new one, whole. Each
/// draft has a name of its own, so writers of one file need no lock.
class Replacement {
 public:
  explicit Replacement(fs::path target);
  Replacement(const Replacement&) = delete;
  ~Replacement();

  /// Write this file, sync and close it, and then commit.
  const fs::path& draft() const { return draft_; }
  void commit();

 private:
  fs::path target_;
  fs::path draft_;
};

/// Removes what killed jobs have left of their drafts in a folder: of the files that `is_own`
/// accepts by name.
void remove_drafts(const fs::path& folder, const std::function<bool(const std::string&)>& is_own);

void replace_file_with(const fs::path& path, const std::function<void(OutputFile&)>& write);
void replace_file(const fs::path& path, std::string_view bytes);
/// False, with nothing changed, if the file exists. Of several that try at once, one succeeds.
bool create_file(const fs::path& path, std::string_view bytes);

}  // namespace thalweg
