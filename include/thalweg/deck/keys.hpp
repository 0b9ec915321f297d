// Every key of a deck, with its type, default and meaning.
#pragma once

#include <array>
#include <limits>
#include <span>
#include <string>
#include <string_view>

namespace thalweg {

enum class Type {
  number,
  integer,
  choice,
  choices,
  list,
  profile,
  series,
  points,
  files,
  text,
  instant,
  unit,
  zone,
  titles,
  sections,
  error,
  places,
  project
};

struct Range {
  double least = -std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::max();
  bool excludes_least = false;

  bool holds(double value) const {
    return (excludes_least ? value > least : value >= least) && value <= most;
  }
  std::string text() const;
};

struct Key {
  std::string_view name;
  Type type;
  std::string_view unit;      // or, for a choice, the alternatives
  std::string_view fallback;  // the default, if it is a fixed value
  std::string_view help;
  Range range = {};
  bool takes_auto = false;  // in place of its number

  bool takes_several() const {
    return type == Type::choices || type == Type::list || type == Type::points ||
           type == Type::files || type == Type::titles || type == Type::places;
  }
};

std::span<const Key> all_keys();

/// Null if there is none of that name. A reach has those of [channel] too, and a node those of
/// [left].
const Key* find_key(std::string_view name);

/// The key of section.key.
inline std::string_view leaf_of(std::string_view name) { return name.substr(name.rfind('.') + 1); }

/// The FILE of table.FILE.key; empty for any other name.
std::string_view table_file_of(std::string_view name);

/// The kinds of section that a deck may have several of, each as [KIND NAME].
inline constexpr auto named_sections = std::to_array<std::string_view>(
    {"reach", "node", "lateral", "structure", "outcome", "zone", "event", "predict"});

/// The NAME of KIND.NAME.key; empty for any other name.
std::string_view own_name_in(std::string_view name, std::string_view kind);

/// What stands between the brackets above a section's keys.
std::string section_title(std::string_view section);

/// The key tables of docs/deck.md.
std::string key_reference();

}  // namespace thalweg
