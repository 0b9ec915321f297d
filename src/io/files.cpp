#include "thalweg/io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

namespace thalweg {
namespace {

/// Some file systems cannot sync a folder; the rename is atomic all the same.
void sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

}  // namespace

void fail_to_write(const fs::path& path) {
  throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

std::string read_input_file(const fs::path& path, const Location& named_at, double most_bytes) {
  std::error_code error;
  const auto size = fs::file_size(path, error);
  if (!error && static_cast<double>(size) > most_bytes)
    throw InputError({path.string()},
                     fmt::format("the file has more than {:.0f} bytes", most_bytes),
                     "check that this is the right file");
  std::ifstream in;
  if (!error) in.open(path, std::ios::binary);
  std::string bytes(in.is_open() ? size : 0, '\0');
  if (!in.is_open() || !in.read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw InputError(named_at,
                     fmt::format("cannot read {}: {}", path.string(),
                                 error ? error.message() : std::strerror(errno)),
                     "check the name; a path in a deck is relative to the deck");
  }
  return bytes;
}

void make_output_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error)
    throw InputError({folder.string()}, "cannot write results here: " + error.message(),
                     "choose another folder with -o");
}

OutputFile::OutputFile(fs::path path, Start start)
    : path_{std::move(path)},
      descriptor_{
          open(path_.c_str(),
               O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | (start == Start::empty ? O_TRUNC : 0),
               0666)} {
  if (descriptor_ < 0) fail_to_write(path_);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= 1U << 20U) flush();
}

void OutputFile::flush() {
  const std::string pending = std::exchange(buffer_, {});
  for (std::string_view rest = pending; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail_to_write(path_);
    if (written > 0) rest.remove_prefix(written);
  }
}

void OutputFile::sync() {
  flush();
  if (fsync(descriptor_) != 0) fail_to_write(path_);
}

void OutputFile::close() {
  sync();
  if (::close(std::exchange(descriptor_, -1)) != 0) fail_to_write(path_);
}

Replacement::Replacement(fs::path target) : target_{std::move(target)} {
  std::random_device chance;  // Process ids repeat across nodes and containers.
  draft_ = fmt::format("{}.{:08x}{:08x}.draft", target_.string(), chance(), chance());
}

Replacement::~Replacement() {
  std::error_code ignored;
  fs::remove(draft_, ignored);
}

void Replacement::commit() {
  if (rename(draft_.c_str(), target_.c_str()) != 0) fail_to_write(target_);
  sync_folder(target_.parent_path());
}

void remove_drafts(const fs::path& folder, const std::function<bool(const std::string&)>& is_own) {
  for (const fs::directory_entry& entry : fs::directory_iterator{folder}) {
    const fs::path& file = entry.path();
    std::error_code ignored;
    if (file.extension() == ".draft" && is_own(file.stem().stem())) fs::remove(file, ignored);
  }
}

void replace_file_with(const fs::path& path, const std::function<void(OutputFile&)>& write) {
  Replacement replacement{path};
  OutputFile file{replacement.draft(), OutputFile::Start::empty};
  write(file);
  file.close();
  replacement.commit();
}

void replace_file(const fs::path& path, std::string_view bytes) {
  replace_file_with(path, [&](OutputFile& file) { file.write(bytes); });
}

bool create_file(const fs::path& path, std::string_view bytes) {
  Replacement replacement{path};
  OutputFile file{replacement.draft(), OutputFile::Start::empty};
  file.write(bytes);
  file.close();
  if (link(replacement.draft().c_str(), path.c_str()) == 0) {
    sync_folder(path.parent_path());
    return true;
  }
  if (errno == EEXIST || fs::exists(path)) return false;
  replacement.commit();  // This file system has no links.
  return true;
}

}  // namespace thalweg
