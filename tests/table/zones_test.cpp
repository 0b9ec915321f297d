// Named zones, against the C library, which reads the same files by code of its own.
#include "thalweg/table/zones.hpp"

#include <ctime>
#include <fstream>

#include "support/decks.hpp"
#include "thalweg/table/zone_rules.hpp"

namespace thalweg {
namespace {

constexpr long zone_day = 86'400;
constexpr long zone_year = 31'556'952;

/// Compares the two every `stride` seconds, and on both sides of each change between.
testing::AssertionResult agrees_with_libc(const ZoneRules& rules, const std::string& variable,
                                          long first, long last, long stride) {
  setenv("TZ", variable.c_str(), 1);
  tzset();
  const auto expected = [](std::time_t instant) {
    std::tm fields{};
    return localtime_r(&instant, &fields)->tm_gmtoff;
  };
  testing::AssertionResult result = testing::AssertionSuccess();
  for (long instant = first; result && instant < last; instant += stride) {
    long before = instant;
    long after = instant + stride;
    while (after - before > 1 && expected(before) != expected(after)) {
      const long middle = (before + after) / 2;
      (expected(middle) == expected(before) ? before : after) = middle;
    }
    if (rules.ahead_at(before) != expected(before) || rules.ahead_at(after) != expected(after))
      result = testing::AssertionFailure() << variable << " differs at " << before;
  }
  unsetenv("TZ");
  tzset();
  return result;
}

/// The slimmest file: no changes, one offset of 0, and a rule.
std::string file_with_rule(const std::string& rule) {
  std::string part = "TZif2" + std::string(39 + 7, '\0');
  part[39] = part[43] = 1;
  return part + part + "\n" + rule + "\n";
}

TEST(Zones, EveryZoneOfThisMachineInThreeCenturies) {
  const char* chosen = std::getenv("TZDIR");
  const fs::path folder = chosen != nullptr ? chosen : THALWEG_ZONE_FOLDER;
  std::ifstream list{folder / "zone1970.tab"};
  int count = 0;
  for (std::string line; std::getline(list, line);) {
    if (line.starts_with('#') || ++count % (takes_all_draws ? 1 : 15) != 0) continue;
    const std::size_t start = line.find('\t', line.find('\t') + 1) + 1;
    const std::string name = line.substr(start, line.find('\t', start) - start);
    const ZoneRules* rules = ZoneRules::find(name);
    ASSERT_NE(rules, nullptr) << name;
    EXPECT_TRUE(agrees_with_libc(*rules, ":" + (folder / name).string(), -80 * zone_year,
                                 135 * zone_year, 140 * zone_day));
  }
  EXPECT_GT(count, 300);
}

TEST(Zones, ClosingRules) {
  for (const char* rule :
       {"CET-1CEST,M3.5.0,M10.5.0/3", "AEST-10AEDT,M10.1.0,M4.1.0/3", "IST-1GMT0,M10.5.0,M3.5.0/1",
        "<-02>2<-01>,M3.5.0/-1,M10.5.0/0", "EET-2EEST,M3.4.4/50,M10.4.4/50", "<+0545>-5:45",
        "<+1245>-12:45<+1345>,M9.5.0/2:45,M4.1.0/3:45", "AAA+3BBB,J60,300/1:02:03"}) {
    const std::optional<ZoneRules> rules = ZoneRules::parse(file_with_rule(rule));
    ASSERT_TRUE(rules) << rule;
    EXPECT_TRUE(agrees_with_libc(*rules, rule, zone_year, 500 * zone_year, 100 * zone_day));
  }
  const auto all_summer = ZoneRules::parse(file_with_rule("EST5EDT,0/0,J365/25"));
  for (long hour = -48; hour < 48; ++hour)
    EXPECT_EQ(all_summer->ahead_at(54 * zone_year + 3600 * hour), -4 * 3600);
}

TEST(Zones, SkippedAndRepeatedHoursAfter2037) {
  const auto offsets = [](const char* zone, long days, double hour) {
    const Zone::Offsets found =
        Zone::parse(zone)->offsets(days * zone_day + static_cast<long>(3600 * hour));
    return std::tuple{found.first / 3600, found.last / 3600, found.exists};
  };
  constexpr long march_25 = 25'651;  // in 2040, and a Sunday
  constexpr long april_1 = march_25 + 7;
  constexpr long october_28 = march_25 + 217;
  EXPECT_EQ(offsets("europe/DUBLIN", march_25, 1.5), std::tuple(0, 0, false));
  EXPECT_EQ(offsets("Europe/Dublin", march_25, 2), std::tuple(1, 1, true));
  EXPECT_EQ(offsets("Europe/Dublin", october_28, 1), std::tuple(1, 0, true));
  EXPECT_EQ(offsets("Europe/Dublin", october_28, 2), std::tuple(0, 0, true));
  EXPECT_EQ(offsets("Australia/Sydney", april_1, 1.5), std::tuple(11, 11, true));
  EXPECT_EQ(offsets("Australia/Sydney", april_1, 2.5), std::tuple(11, 10, true));
}

TEST(Zones, OtherNamesAndDamagedFilesAreNoZones) {
  for (const char* name : {"Europe/Atlantis", "America/Indiana", "Europe/../Europe/Berlin",
                           "Europe/Berlin/x", "Europe/", "right/Europe/Berlin"})
    EXPECT_FALSE(Zone::parse(name)) << name;
  const std::string whole = file_with_rule("CET-1CEST,M3.5.0,M10.5.0/3");
  for (std::size_t size = 0; size < whole.size(); ++size)
    EXPECT_FALSE(ZoneRules::parse(whole.substr(0, size))) << size;
  EXPECT_FALSE(ZoneRules::parse(file_with_rule("CET-1CEST,M13.5.0,M10.5.0/3")));
}

}  // namespace
}  // namespace thalweg
