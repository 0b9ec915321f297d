#include "thalweg/ensemble/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cstring>
#include <optional>

namespace thalweg {
namespace {

constexpr std::string_view magic = "THALWEG\n";

/// The first four fields keep their places in every version.
struct Header {
  std::array<char, 8> magic;
  std::uint32_t checksum;  // CRC-32 of all that follows, record included
  std::uint32_t version;
  std::uint64_t length;
  std::uint64_t kind;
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
                static_cast<std::uint64_t>(label.kind),
                label.member,
                label.iterations,
                label.limit};
  magic.copy(header.magic.data(), magic.size());
  std::memcpy(entry.data(), &header, sizeof header);
  header.checksum = checksum_of(entry);
  std::memcpy(entry.data(), &header, sizeof header);
  return entry;
}

JournalReader::JournalReader(const fs::path& path) : path_{path} {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0 && errno == ENOENT) return;  // A running job has just dropped it.
  struct stat status {};
  void* start = MAP_FAILED;
  if (descriptor >= 0 && fstat(descriptor, &status) == 0) {
    start = status.st_size == 0
                ? nullptr
                : mmap(nullptr, status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  }
  const int error = errno;
  close(descriptor);
  if (start == MAP_FAILED)
    throw std::system_error(error, std::generic_category(), "cannot read " + path.string());
  file_ = {static_cast<const char*>(start), static_cast<std::size_t>(status.st_size)};
}

JournalReader::~JournalReader() {
  if (!file_.empty()) munmap(const_cast<char*>(file_.data()), file_.size());
}

void JournalReader::release() const {
  if (!file_.empty()) madvise(const_cast<char*>(file_.data()), file_.size(), MADV_DONTNEED);
}

std::uint64_t JournalReader::scan(const std::function<void(const Entry&)>& visit) const {
  std::uint64_t damaged = file_.size();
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
    visit(
        {{static_cast<EntryKind>(header->kind), header->member, header->iterations, header->limit},
         at + sizeof(Header),
         header->length});
    at += sizeof(Header) + header->length;
    damaged -= sizeof(Header) + header->length;
  }
  return damaged;
}

void repair_journal(const fs::path& path) {
  const JournalReader reader{path};
  std::vector<Entry> entries;
  std::uint64_t sound = 0;
  reader.scan([&](const Entry& entry) {
    entries.push_back(entry);
    sound += sizeof(Header) + entry.length;
  });
  // A torn end, as a kill or a full disk leaves it, can be cut off without any free space.
  if (entries.empty() || entries.back().offset + entries.back().length == sound)
    return fs::resize_file(path, sound);
  replace_file_with(path, [&](OutputFile& file) {
    for (const Entry& entry : entries) file.write(frame_entry(entry.label, reader.read(entry)));
  });
}

}  // namespace thalweg
