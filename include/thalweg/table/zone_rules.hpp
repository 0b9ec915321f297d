// The rules of a named time zone, from the system's zone files (RFC 9636).
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace thalweg {

/// A file lists the changes of the clock up to some year, and ends in a rule for all later ones.
/// "Slim" files rely on that rule since the 1990s, and others after 2037.
class ZoneRules {
 public:
  /// By a name such as Europe/Berlin, in any case, from TZDIR or else the usual folders. Null if
  /// there is no such file. The rules last as long as the program.
  static const ZoneRules* find(std::string_view name);
  /// Nothing if these are not the bytes of a zone file.
  static std::optional<ZoneRules> parse(std::string_view bytes);

  /// The seconds by which the clock is ahead of UTC, at some seconds since 1970.
  int ahead_at(long instant) const;

  /// The given weekday in the given week of a month, of which the fifth is the last. Without a
  /// month, the days since New Year.
  struct Switch {
    int month = 0;
    int week = 0;
    int day = 0;
    bool skips_leap_day = false;
    int clock = 7200;  // s, before the switch
  };
  struct Yearly {
    int standard = 0;
    std::optional<int> summer;
    Switch start;
    Switch end;
  };

 private:
  std::vector<long> changes_;
  std::vector<int> ahead_;  // before the first change, and after each
  std::optional<Yearly> yearly_;
};

}  // namespace thalweg
