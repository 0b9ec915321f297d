// Observations as a project names them: by river station and profile.
#pragma once

#include "thalweg/formats/project.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {

/// For TableFormat::worded.
inline constexpr std::string_view worded_station_titles = "river river_station profile";

struct StationOfProject {
  std::string reach;  // as the deck names it
  double x;           // m
};

/// The river and the reach may be empty, if the station alone tells. Throws InputError.
StationOfProject find_station(const Project& project, std::string_view river,
                              std::string_view reach, std::string_view station,
                              const Location& where);

/// With x in place of a column river_station, and t in place of a column profile. Throws
/// InputError.
Table placed_in(const Project& project, Table table, std::set<std::string>& warnings);

/// The observed levels of the project's steady flows, in such columns. Throws InputError.
Table marks_of(const Project& project, const std::string& file);

}  // namespace thalweg
