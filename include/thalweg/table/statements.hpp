// What a file says in words about its values: in a title, or in the notes above its header.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "thalweg/core/vectors.hpp"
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

/// Whom some words of a note speak of.
enum class Subject { nobody, this_column, another_column };
/// The units of a measure that notes give a column: those that name it, or else those for all.
/// Where a note may speak of something that is no column, its unit is doubtful.
std::vector<StatedUnit> units_in_notes(std::string_view notes, Measure measure,
                                       const std::function<Subject(std::string_view)>& subject_of);

std::optional<Zone> zone_in(std::string_view text);
std::optional<Zone> zone_in_notes(std::string_view notes);
Vector fill_values_in_notes(std::string_view notes);

/// The value of the first line such as `Station: 42`, whose key is among `keys`.
std::string noted(std::string_view notes, std::string_view keys);
inline constexpr std::string_view station_keys =
    "station station_id station_name station_number site site_no location gauge messstelle";
inline constexpr std::string_view parameter_keys = "parameter variable quantity";
inline constexpr std::string_view unit_keys = "unit units uom einheit eenheid unite unité unidad";

/// A line of the notes, without its comment mark. One of ZRXP becomes a line for each field.
std::string as_note(std::string_view line);

/// Whether it calls the values means, as `daily mean` and the code 00003 do.
bool says_mean(std::string_view text);
bool notes_say_daily_means(std::string_view notes);

}  // namespace thalweg
