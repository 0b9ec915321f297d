#include "thalweg/job/journal.hpp"

#include "support/decks.hpp"

namespace thalweg {
namespace {

Record sample_record(double member) {
  return {.numbers = {{"member", member}},
          .texts = {{"note", "THALWEG\n inside"}},
          .arrays = {{"bed", {0.1, -0.0, 1e300}}, {"none", {}}}};
}

std::string three_entries() {
  std::string bytes;
  for (const double member : {0, 1, 2})
    bytes += frame_entry({EntryKind::finished, member}, sample_record(member));
  return bytes;
}

Vector sound_members(const fs::path& path) {
  Vector members;
  const JournalReader file{path};
  file.scan([&](const Entry& entry) {
    EXPECT_TRUE(file.read(entry) == sample_record(entry.label.member));
    members.push_back(entry.label.member);
  });
  return members;
}

TEST(Journal, AFlippedBitCostsItsOwnEntryAlone) {
  const Scratch folder;
  const std::size_t entry = three_entries().size() / 3;
  for (std::size_t at = entry; at < 2 * entry; at += 3) {
    std::string bytes = three_entries();
    bytes[at] ^= 0x10;
    const fs::path path = folder.write("journal", bytes);
    EXPECT_EQ(sound_members(path), (Vector{0, 2})) << at;
    EXPECT_TRUE(JournalReader{path}.scan([](const Entry&) {}));
    repair_journal(path);
    EXPECT_FALSE(JournalReader{path}.scan([](const Entry&) {}));
    EXPECT_EQ(sound_members(path), (Vector{0, 2})) << at;
  }
}

TEST(Journal, ATornEndCostsTheLastEntryAlone) {
  const Scratch folder;
  const std::string bytes = three_entries();
  for (std::size_t cut = 1; cut < bytes.size() / 3; cut += 7) {
    EXPECT_EQ(sound_members(folder.write("journal", bytes.substr(0, bytes.size() - cut))),
              (Vector{0, 1}))
        << cut;
  }
}

}  // namespace
}  // namespace thalweg
