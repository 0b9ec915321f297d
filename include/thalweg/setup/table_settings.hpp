// What a deck says about one file: under [table FILE], or else under [table].
#pragma once

#include "thalweg/deck/deck.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

class TableSettings {
 public:
  TableSettings(const Deck& deck, const fs::path& file);

  /// `key` lacks its section. Null unless it is set.
  const Setting* find(std::string_view key) const;
  /// The gauges' places [m], if `x` gives numbers and not a title.
  Vector places() const;
  TableFormat format() const;
  /// Equal for settings that parse a file alike.
  std::string format_id() const;

 private:
  std::map<std::string, Setting, std::less<>> settings_;
};

}  // namespace thalweg
