#include "thalweg/job/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cstring>
#include <fstream>
#include <optional>

namespace thalweg {
namespace {

constexpr std::string_view magic = "THALWEG\n";
/// What stands between entries where damage was found.
constexpr char blank = ' ';

/// The first four fields keep their places in every version.
struct Header {
  std::array<char, 8> magic;
  std::uint32_t checksum;  // CRC-32 of all that follows, record included
  std::uint32_t version;
  std::uint64_t length;
  EntryKind kind;
  std::uint32_t retries;
  double member;
  double iterations;
  double limit;
};

std::uint32_t checksum_of(std::string_view entry) {
  entry.remove_prefix(offsetof(Header, version));
  return crc32_z(0, reinterpret_cast<const Bytef*>(entry.data()), entry.size());
}

/// The header at the start of `bytes`, if a whole and sound entry is there.
std::optional<Header> sound_header(std::string_view bytes) {
  Header header{};
  if (bytes.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.length > bytes.size() - sizeof header ||
      checksum_of(bytes.substr(0, sizeof header + header.length)) != header.checksum)
    return std::nullopt;
  return header;
}

}  // namespace

std::string frame_entry(const EntryLabel& label, const Record& record) {
  std::string entry = std::string(sizeof(Header), '\0') + encode(record);
  Header header{{},
                0,
                checkpoint_format_version,
                entry.size() - sizeof(Header),
                label.kind,
                label.retries,
                label.member,
                label.iterations,
                label.limit};
  magic.copy(header.magic.data(), magic.size());
  std::memcpy(entry.data(), &header, sizeof header);
  header.checksum = checksum_of(entry);
  std::memcpy(entry.data(), &header, sizeof header);
  return entry;
}

JournalReader::JournalReader(const fs::path& path, Access access) : path_{path} {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const auto is_gone = [] { return errno == ENOENT || errno == ESTALE; };
  if (descriptor < 0 && is_gone()) return;  // A running job has just dropped it.
  struct stat status {};
  bool is_read = descriptor >= 0 && fstat(descriptor, &status) == 0;
  const auto size = static_cast<std::size_t>(status.st_size);
  if (is_read && size > 0 && access == Access::map) {
    void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    is_read = start != MAP_FAILED;
    if (is_read) file_ = {static_cast<const char*>(start), size};
  } else if (is_read) {
    copy_.resize(size);
    std::size_t have = 0;
    ssize_t got = 0;
    while (have < size && (got = ::read(descriptor, &copy_[have], size - have)) > 0) have += got;
    is_read = got >= 0;
    if (is_read) file_ = std::string_view{copy_}.substr(0, have);
  }
  const int error = is_read || is_gone() ? 0 : errno;
  close(descriptor);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot read " + path.string());
}

JournalReader::~JournalReader() {
  if (is_mapped()) munmap(const_cast<char*>(file_.data()), file_.size());
}

void JournalReader::release() const {
  if (is_mapped()) madvise(const_cast<char*>(file_.data()), file_.size(), MADV_DONTNEED);
}

bool JournalReader::scan(const std::function<void(const Entry&)>& visit) const {
  bool is_damaged = false;
  std::size_t end = 0;  // of the last sound entry
  for (std::size_t at = file_.find(magic); at != std::string_view::npos;
       at = file_.find(magic, at)) {
    const std::optional<Header> header = sound_header(file_.substr(at));
    if (!header) {
      ++at;
      continue;
    }
    if (header->version > checkpoint_format_version) {
      throw InputError({path_.string()},
                       fmt::format("its format, {}, is newer than this program's", header->version),
                       "use the Thalweg that wrote it, or a later one");
    }
    visit({{header->kind, header->member, header->iterations, header->limit, header->retries},
           at + sizeof(Header),
           header->length});
    is_damaged = is_damaged || file_.find_first_not_of(blank, end) < at;
    end = at += sizeof(Header) + header->length;
  }
  return is_damaged || file_.find_first_not_of(blank, end) != std::string_view::npos;
}

void repair_journal(const fs::path& path) {
  std::fstream file{path, std::ios::in | std::ios::out | std::ios::binary};
  std::uint64_t end = 0;
  const auto blank_until = [&](std::uint64_t start) {
    if (start > end)
      file.seekp(static_cast<std::streamoff>(end)) << std::string(start - end, blank);
  };
  JournalReader{path, JournalReader::Access::map}.scan([&](const Entry& entry) {
    blank_until(entry.offset - sizeof(Header));
    end = entry.offset + entry.length;
  });
  blank_until(fs::file_size(path));
  file.close();
  if (!file) fail_to_write(path);
}

}  // namespace thalweg
