#include "thalweg/study/warning_tally.hpp"

#include "thalweg/io/text.hpp"

namespace thalweg {

std::string kind_of_message(std::string_view message) {
  std::string words;
  for (std::size_t k = 0; k < message.size(); ++k) {
    const bool is_exponent = message[k] == 'e' && k > 0 && is_digit(message[k - 1]);
    if (is_letter(message[k]) && !is_exponent) words += message[k];
  }
  return words;
}

void WarningTally::add(std::size_t member, const Result& result) {
  for (std::string_view lines = result.warnings; !lines.empty();) {
    const std::string_view line = take_line(lines);
    const auto [found, is_new] = kinds_.try_emplace(
        kind_of_message(line), Entry{line == result.doubt, 1, member, member, std::string{line}});
    Entry& entry = found->second;
    if (!is_new && entry.last != member) ++entry.members;
    entry.last = member;
  }
}

ResultTable WarningTally::table() const {
  std::vector<Entry> entries;
  entries.reserve(kinds_.size());
  for (const auto& [words, entry] : kinds_) entries.push_back(entry);
  std::ranges::stable_sort(entries, std::greater{}, [](const Entry& entry) {
    return std::pair{entry.is_doubt, entry.members};
  });
  ResultTable table{"warned"};
  for (const Entry& entry : entries)
    table.rows.push_back({static_cast<double>(entry.members), entry.is_doubt ? 1.0 : 0.0,
                          static_cast<double>(entry.first), entry.example});
  return table;
}

}  // namespace thalweg
