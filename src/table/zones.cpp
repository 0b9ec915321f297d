#include "thalweg/table/zones.hpp"

#include <date/tz.h>

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"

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
  const std::string wanted = lower(zone.name);
  try {
    for (const date::time_zone& known : date::get_tzdb().zones) {
      if (known.name().size() == wanted.size() && lower(known.name()) == wanted)
        zone.rules_ = &known;
    }
  } catch (const std::runtime_error&) {  // This machine has no database, and so knows no names.
  }
  return zone.is_fixed() ? std::nullopt : std::optional{zone};
}

Zone::Offsets Zone::offsets(long reading) const {
  if (is_fixed()) return {ahead_, ahead_};
  const date::local_info info =
      rules_->get_info(date::local_seconds{std::chrono::seconds{reading}});
  const date::sys_info& last =
      info.result == date::local_info::ambiguous ? info.second : info.first;
  return {static_cast<int>(info.first.offset.count()), static_cast<int>(last.offset.count()),
          info.result != date::local_info::nonexistent};
}

Stamp Zone::place(Stamp reading) const {
  return reading.has_zone ? reading : reading.ahead_by(offsets(reading.seconds).first);
}

}  // namespace thalweg
