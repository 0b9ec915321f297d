// What a deck says about one file: under [table FILE], or else under [table].
#pragma once

#include "thalweg/deck/deck.hpp"
#include "thalweg/table/table.hpp"
#include "thalweg/table/zones.hpp"

namespace thalweg {

struct StationPlace {
  std::string name;
  double x;  // m
};

/// Whether it stands under [table FILE].
inline bool is_for_one_file(const Setting& setting) { return !table_file_of(setting.name).empty(); }

/// The clock of a time.start that has no zone: the one zone that the deck gives its tables.
std::optional<Zone> zone_of_deck(const Deck& deck);

class TableSettings {
 public:
  /// Without `takes_general`, what [table] says does not count.
  TableSettings(const Deck& deck, const fs::path& file, bool takes_general = true);

  /// `key` lacks its section. Null unless it is set.
  const Setting* find(std::string_view key) const;
  /// The gauges' places [m], if `x` gives numbers and not a title.
  Vector places() const;
  /// If it gives them as A: 100, B: 900.
  std::vector<StationPlace> station_places() const;
  bool gives_places() const { return !places().empty() || !station_places().empty(); }
  TableFormat format() const;
  /// Equal for settings that parse a file alike.
  std::string format_id() const;

 private:
  std::map<std::string, Setting, std::less<>> settings_;
};

}  // namespace thalweg
