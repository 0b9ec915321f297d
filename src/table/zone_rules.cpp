#include "thalweg/table/zone_rules.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>
#include <map>
#include <mutex>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

struct NoZoneFile {};

/// Takes the parts of a zone file off its front.
struct ZoneBytes {
  std::string_view rest;

  std::string_view take(std::size_t count) {
    if (count > rest.size()) throw NoZoneFile{};
    const std::string_view front = rest.substr(0, count);
    rest.remove_prefix(count);
    return front;
  }

  /// Signed, with the highest byte first.
  long integer(std::size_t size) {
    std::uint64_t bits = 0;
    for (const char byte : take(size)) bits = bits << 8U | static_cast<unsigned char>(byte);
    return size == 4 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
  }

  std::size_t count() { return static_cast<std::uint32_t>(integer(4)); }

  bool skip(char wanted) { return rest.starts_with(wanted) && !take(1).empty(); }

  int number(int least, int most) {
    int value = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    if (error != std::errc{} || value < least || value > most) throw NoZoneFile{};
    take(end - rest.data());
    return value;
  }

  /// [+-]hh[:mm[:ss]], in seconds.
  int clock() {
    const int sign = !skip('+') && skip('-') ? -1 : 1;
    int seconds = 3600 * number(0, 167);
    for (const int unit : {60, 1}) seconds += skip(':') ? unit * number(0, 59) : 0;
    return sign * seconds;
  }

  /// CET or <+03>.
  bool skip_name() {
    if (skip('<')) return !take(rest.find('>')).empty() && skip('>');
    return !take(std::ranges::find_if_not(rest, is_letter) - rest.begin()).empty();
  }

  /// ,M3.5.0/3 or ,J60 or ,59
  ZoneRules::Switch next_switch() {
    if (!skip(',')) throw NoZoneFile{};
    ZoneRules::Switch when;
    if (skip('M')) {
      when.month = number(1, 12);
      when.week = skip('.') ? number(1, 5) : throw NoZoneFile{};
      when.day = skip('.') ? number(0, 6) : throw NoZoneFile{};
    } else {
      when.skips_leap_day = skip('J');
      when.day = when.skips_leap_day ? number(1, 365) - 1 : number(0, 365);
    }
    if (skip('/')) when.clock = clock();
    return when;
  }

  /// CET-1CEST,M3.5.0,M10.5.0/3. Its offsets count westwards.
  std::optional<ZoneRules::Yearly> closing_rule() {
    if (!skip('\n')) throw NoZoneFile{};
    if (skip('\n')) return std::nullopt;
    if (!skip_name()) throw NoZoneFile{};
    ZoneRules::Yearly rule{.standard = -clock()};
    if (skip_name()) {
      rule.summer = rest.starts_with(',') ? rule.standard + 3600 : -clock();
      rule.start = next_switch();
      rule.end = next_switch();
    }
    if (!skip('\n')) throw NoZoneFile{};
    return rule;
  }
};

/// What the clock shows at a switch, in seconds since 1970.
long reading_at(const ZoneRules::Switch& when, std::chrono::year year) {
  using namespace std::chrono;
  sys_days date = sys_days{year / January / 1} + days{when.day};
  if (when.skips_leap_day && year.is_leap() && when.day >= 59) date += days{1};
  if (when.month > 0) {
    const weekday day{static_cast<unsigned>(when.day)};
    date = when.week == 5 ? sys_days{year / when.month / day[last]}
                          : sys_days{year / when.month / day[when.week]};
  }
  return sys_seconds{date}.time_since_epoch().count() + when.clock;
}

/// The last switch decides, which holds in the south too, and where winter is the exception.
int ahead_by_rule(const ZoneRules::Yearly& rule, long instant) {
  using namespace std::chrono;
  if (!rule.summer) return rule.standard;
  instant %= 146'097L * 86'400;  // The calendar repeats after 400 years.
  const year now = year_month_day{floor<days>(sys_seconds{seconds{instant}})}.year();
  long latest = std::numeric_limits<long>::min();
  int ahead = rule.standard;
  const auto consider = [&](long change, int after) {
    if (change > instant || change < latest) return;
    latest = change;
    ahead = after;
  };
  for (year near = now - years{2}; near <= now + years{1}; ++near) {
    consider(reading_at(rule.start, near) - rule.standard, *rule.summer);
    consider(reading_at(rule.end, near) - *rule.summer, rule.standard);
  }
  return ahead;
}

/// Each part of the name is matched to a folder's entries, so it cannot lead out of the folder.
std::optional<ZoneRules> read_zone(std::filesystem::path path, const std::string& lowered) {
  std::error_code failed;
  for (const std::filesystem::path& part : std::filesystem::path{lowered}) {
    std::filesystem::directory_iterator entry{path, failed};
    while (entry != end(entry) && lower(entry->path().filename().string()) != part.string())
      entry.increment(failed);
    if (entry == end(entry)) return std::nullopt;
    path = entry->path();
  }
  if (!std::filesystem::is_regular_file(path, failed)) return std::nullopt;
  std::ifstream file{path, std::ios::binary};
  return ZoneRules::parse(std::string{std::istreambuf_iterator<char>{file}, {}});
}

}  // namespace

const ZoneRules* ZoneRules::find(std::string_view name) {
  static std::mutex mutex;
  static std::map<std::string, std::optional<ZoneRules>> known;
  const std::scoped_lock lock{mutex};
  const auto [place, is_new] = known.try_emplace(lower(name));
  std::optional<ZoneRules>& rules = place->second;
  if (is_new) {
    const char* chosen = std::getenv("TZDIR");
    std::vector<const char*> folders{THALWEG_ZONE_FOLDER, "/usr/share/zoneinfo"};
    if (chosen != nullptr && *chosen != '\0') folders = {chosen};
    for (const char* folder : folders) {
      if (!rules) rules = read_zone(folder, place->first);
    }
  }
  return rules ? &*rules : nullptr;
}

std::optional<ZoneRules> ZoneRules::parse(std::string_view bytes) try {
  ZoneBytes file{bytes};
  // A part with times of 4 bytes comes first. Since version 2, one with 8 and the rule follow.
  for (std::size_t width = 4;; width = 8) {
    if (file.take(4) != "TZif") return std::nullopt;
    const bool is_last = file.take(16)[0] == '\0' || width == 8;
    std::size_t flags = file.count();
    flags += file.count();
    const std::size_t leaps = file.count();
    const std::size_t changes = file.count();
    const std::size_t types = file.count();
    const std::size_t letters = file.count();
    ZoneBytes times{file.take(changes * width)};
    const std::string type_of = '\0' + std::string{file.take(changes)};
    const std::string_view offsets = file.take(6 * types);
    file.take(letters + leaps * (width + 4) + flags);
    if (!is_last) continue;
    if (leaps > 0) return std::nullopt;  // Its times count leap seconds, and ours do not.

    ZoneRules rules;
    while (!times.rest.empty()) rules.changes_.push_back(times.integer(width));
    for (const unsigned char type : type_of) {
      if (type >= types) return std::nullopt;
      rules.ahead_.push_back(static_cast<int>(ZoneBytes{offsets.substr(6UL * type)}.integer(4)));
    }
    if (width == 8) rules.yearly_ = file.closing_rule();
    return rules;
  }
} catch (const NoZoneFile&) {
  return std::nullopt;
}

int ZoneRules::ahead_at(long instant) const {
  const auto next = std::ranges::upper_bound(changes_, instant);
  if (next == changes_.end() && yearly_) return ahead_by_rule(*yearly_, instant);
  return ahead_[next - changes_.begin()];
}

}  // namespace thalweg
