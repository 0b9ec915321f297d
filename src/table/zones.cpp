#include "thalweg/table/zones.hpp"

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"
#include "thalweg/table/zone_rules.hpp"

namespace thalweg {

std::optional<int> parse_offset(std::string_view written) {
  // Names that several countries use have their North American meaning, as in USGS files.
  // clang-format off
  constexpr auto names = std::to_array<std::pair<std::string_view, int>>({
      {"z utc utc0 gmt wet", 0}, {"cet met met/cet bst west mez", 1}, {"cest mest eet mesz", 2},
      {"eest", 3}, {"awst", 8}, {"jst", 9}, {"aest", 10}, {"aedt", 11}, {"nzst", 12}, {"nzdt", 13},
      {"adt", -3}, {"edt ast", -4}, {"est cdt", -5}, {"cst mdt", -6}, {"mst pdt", -7},
      {"pst akdt", -8}, {"akst", -9}, {"hst", -10}});
  // clang-format on
  std::string lowered = lower(written);
  std::erase(lowered, ' ');
  for (const auto& [words, hours] : names) {
    if (is_one_of(lowered, words)) return hours * 3600;
  }
  std::string_view text = lowered;
  if (text.starts_with("utc") || text.starts_with("gmt")) text.remove_prefix(3);
  if (!text.starts_with('+') && !text.starts_with('-')) return std::nullopt;
  std::string digits{text.substr(1)};
  if (digits.size() > 3 && digits[digits.size() - 3] == ':') digits.erase(digits.size() - 3, 1);
  if (digits.empty() || digits.size() > 4 || !std::ranges::all_of(digits, is_digit))
    return std::nullopt;
  const int clock = std::stoi(digits) * (digits.size() > 2 ? 1 : 100);
  if (clock / 100 > 14 || clock % 100 > 59) return std::nullopt;
  return (text[0] == '-' ? -60 : 60) * (clock / 100 * 60 + clock % 100);
}

std::optional<Zone> Zone::parse(std::string_view written) {
  Zone zone;
  zone.name = trim(written);
  if (const auto ahead = parse_offset(zone.name)) {
    zone.ahead_ = *ahead;
    return zone;
  }
  if (zone.name.find('/') == std::string::npos || !is_letter(zone.name[0])) return std::nullopt;
  zone.rules_ = ZoneRules::find(zone.name);
  return zone.is_fixed() ? std::nullopt : std::optional{zone};
}

Zone::Offsets Zone::offsets(long reading) const {
  if (is_fixed()) return {ahead_, ahead_};
  // No clock is a day off UTC, or has changed twice in two days.
  constexpr long day = 86'400;
  const int before = rules_->ahead_at(reading - day);
  const int after = rules_->ahead_at(reading + day);
  const bool is_before = rules_->ahead_at(reading - before) == before;
  const bool is_after = rules_->ahead_at(reading - after) == after;
  return {is_after && !is_before ? after : before, is_after ? after : before,
          is_before || is_after};
}

Stamp Zone::place(Stamp reading) const {
  return reading.has_zone ? reading : reading.ahead_by(offsets(reading.seconds).first);
}

}  // namespace thalweg
