// What the title of a column says: its quantity, its unit, and its gauge's place.
#pragma once

#include <string>

#include "thalweg/table/table.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {

struct Quantity {
  std::string_view name;
  std::string_view symbol;
  std::string_view synonyms;
  Measure measure;
};

/// Words such as `station` and `elevation` mean other things in a gauge's file.
enum class Vocabulary { usual, sections };

/// Null unless it is one's own name.
const Quantity* find_quantity(std::string_view name);

/// What a parameter's name or code stands for, such as `waterlevel`, `W` or 00060. Null if unknown.
const Quantity* quantity_of_parameter(std::string_view text);
/// The quantity that a word of the text suggests, in the languages of some agencies.
const Quantity* suggested_quantity(std::string_view text);
/// The units that an agency's code in the text stands for; empty if there is none.
std::string_view units_of_code(std::string_view text);

enum class MapAxis { easting, northing, longitude, latitude };
/// Nothing unless the title is that of a map's coordinate.
std::optional<MapAxis> map_axis(std::string_view title);

struct Heading {
  explicit Heading(std::string_view written, Vocabulary vocabulary = Vocabulary::usual);

  /// Whether a deck means this column by `name`.
  bool is_called(std::string_view name) const;

  std::string title;
  std::string label;                    // the title less what is in brackets
  const Quantity* quantity = nullptr;   // null if it is unknown
  bool is_error = false;                // of that quantity
  bool is_literal = false;              // the quantity's name or symbol, to the letter
  const Quantity* resembles = nullptr;  // if it is unknown
  /// By a code: what the column is, in a file that has no plainer title for it.
  const Quantity* implied = nullptr;
  Role role = Role::none;
  std::string subject;  // of a role: `level` in level_flag; empty if it names no column
  std::string unit;
  std::string place;        // a number, and perhaps a unit
  std::string description;  // of its code, from the file's notes
};

}  // namespace thalweg
