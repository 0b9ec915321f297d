// Time zones: fixed offsets, and the named ones of the system's database.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "thalweg/table/dates.hpp"

namespace thalweg {

class ZoneRules;

/// Seconds ahead of UTC, from Z, +02:00, UTC-5 or a name such as EDT.
std::optional<int> parse_offset(std::string_view written);

class Zone {
 public:
  /// An offset, or a name such as Europe/Berlin.
  static std::optional<Zone> parse(std::string_view written);

  /// Seconds ahead of UTC, the first and the last time that the clock shows a reading. They differ
  /// in the repeated hour of autumn.
  struct Offsets {
    int first;
    int last;
    bool exists = true;  // not in the skipped hour of spring
  };
  Offsets offsets(long reading) const;
  /// The first instant with this reading. A stamp that has a zone stays as it is.
  Stamp place(Stamp reading) const;
  bool is_fixed() const { return rules_ == nullptr; }
  bool is_same(const Zone& other) const { return rules_ == other.rules_ && ahead_ == other.ahead_; }

  std::string name;

 private:
  const ZoneRules* rules_ = nullptr;
  int ahead_ = 0;
};

}  // namespace thalweg
