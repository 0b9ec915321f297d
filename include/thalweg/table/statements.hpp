// What a file says in words about its values: in a title, or in the notes above its header.
// A note counts only if it is a statement and nothing more: one further word makes it prose.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "thalweg/core/vectors.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/units.hpp"
#include "thalweg/table/zones.hpp"

namespace thalweg {

struct StatedUnit {
  std::string text;
  Measure measure;  // none for a unit of something else, such as psi
  Unit unit;
  /// If it may mean something else: `1000 cfs`, `Gauge 300 ft`, `Sensor in`.
  bool is_doubtful = false;
  bool names_column = false;  // of one in a note
  std::size_t begin = 0;      // in the text
  std::size_t end = 0;
};

/// Every unit in a text. A spelling such as `ms` is taken as one of `likely` if it can be.
std::vector<StatedUnit> units_in(std::string_view text, Measure likely);

/// Whether a unit found in a title is one, and no part of a name such as `Foot Bridge` or `FT 2`.
bool is_unit_of_title(std::string_view title, const StatedUnit& unit, bool is_bracketed);

/// Whom some words of a note speak of.
enum class Subject { all, this_column, another_column, unknown };
/// The units of a measure that notes state for a column: those that name it, or else those for all.
/// `subject_of` gets a name as `plain_name` gives it.
std::vector<StatedUnit> units_in_notes(std::string_view notes, Measure measure,
                                       const std::function<Subject(std::string_view)>& subject_of);
/// In lower case and without filler: `level` from `All water level values are in`.
std::string plain_name(std::string_view text);

std::optional<Zone> zone_in(std::string_view text);
std::optional<Zone> zone_in_notes(std::string_view notes);
Vector fill_values_in_notes(std::string_view notes);

/// Whether each of its words, in lower case, is among `words`.
bool has_only(std::string_view text, std::string_view words);
/// The value of the first line such as `Station: 42`, whose key is among `keys`.
std::string noted(std::string_view notes, std::string_view keys);
inline constexpr std::string_view station_keys =
    "station station_id station_name station_number site site_no location gauge messstelle";
inline constexpr std::string_view parameter_keys = "parameter variable quantity";
inline constexpr std::string_view unit_keys = "unit units uom einheit eenheid unite unité unidad";

/// A line of the notes, without its comment mark. One of ZRXP becomes a line for each field.
std::string as_note(std::string_view line);

/// A mean may be over a section as well as over a time.
bool says_mean(std::string_view text);
/// As `daily mean` and the code 00003 do.
bool says_daily_mean(std::string_view text);
/// `quantity` is null if the column's is unknown.
bool notes_say_daily_means(std::string_view notes, const Quantity* quantity);

}  // namespace thalweg
