// The tables and formulas behind a deck's values, each read once however many members use it.
#pragma once

#include <set>

#include "thalweg/deck/formula.hpp"
#include "thalweg/formats/project.hpp"
#include "thalweg/infer/problem.hpp"
#include "thalweg/river/model.hpp"
#include "thalweg/series/map_rows.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

/// Equal for decks that read every table alike.
std::string table_settings_id(const Deck& deck);

/// Equal for decks that differ only in a twin's noise, or in how they are inverted.
std::string flow_settings_id(const Deck& deck);

/// The file and the column that a setting names; nothing for a number or a formula.
struct TableReference {
  std::string file;
  std::string column;
};
std::optional<TableReference> table_reference(const Deck& deck, const Setting& setting);

/// How many surveys, or sets of shapes, are worth keeping for a study's next members.
std::size_t kept_channels(const Deck& deck);

/// How far [m] a table may stop short of each end: one at the cell centres, such as bed.csv, covers
/// the channel.
double table_slack(const Deck& deck, const Grid& grid);

struct Sources {
  /// `written` is a path as the setting gives it.
  /// If it runs along x, the deck of a reach gets the rows of that reach.
  TableSource table(const Deck& deck, const Setting& setting, std::string_view written);
  /// For rows that lie in one reach each, so that a network needs to be told which: false if none
  /// is of this one. Throws InputError.
  bool has_rows_in_reach(const Deck& deck, const Setting& setting, std::string_view written);

  /// The values at the grid's cell centres. A table may stop `slack` [m] short of each end.
  Vector profile(const Deck& deck, const Setting& setting, const Grid& grid, double slack);
  /// Its rows, or its formula at many places; nothing for a number.
  std::optional<Curve> fine_profile(const Deck& deck, const Setting* setting, const Grid& grid);
  /// Over all reaches, of a key that each may have its own of; where one has none, `otherwise`.
  Vector profile(const Deck& deck, std::string_view key, const Mesh& mesh, View otherwise = {});
  Curve series(const Deck& deck, const Setting& setting, const TimeGrid& time);

  /// From a table, or from pairs such as (0, 9.8), (500, 9.1).
  Curve points(const Deck& deck, const Setting& setting);
  /// Null if the setting names no table.
  const Curve* table_curve(const Deck& deck, const Setting& setting);

  /// All the sections of channel.sections, inside the channel or not; null without that key.
  std::shared_ptr<const Survey> survey(const Deck& deck);

  /// Null unless that key names the file of HEC-RAS or Mascaret.
  const GeometryFile* geometry_file(const Deck& deck);

  /// Null without channel.centreline.
  const RiverMap* map(const Deck& deck);

  /// Null without channel.project.
  const Project* project(const Deck& deck);
  /// Null unless the deck's reach has the project's own sections.
  const Project::Reach* project_reach(const Deck& deck);

  /// As if this file were in place of the one with its path.
  Sources with_geometry(const GeometryFile& file) const;

  /// The files read so far, for other ranks to take without parsing them.
  Record export_tables() const;
  void import_tables(const Record& tables);

  std::set<std::string> warnings;
  std::set<std::string> checksums;               // of the files read; see checksum_line
  std::map<std::string, TableAccount> accounts;  // by file
  std::map<std::string, Vector> map_points;  // that were placed, by file and reach; see RiverMap
  /// The observations last assembled, and the settings that they were assembled for.
  std::pair<std::string, std::shared_ptr<const Observations>> last_observations;
  /// Likewise a twin's truth, and what the files say of time.
  std::pair<std::string, std::shared_ptr<ObservedTruth>> last_truth;
  std::pair<std::string, int> last_timing;
  std::pair<std::string, Mesh> last_cells;  // that were chosen automatically
  /// The shapes of recent channels, by a digest of what they follow from.
  std::map<std::uint64_t, std::shared_ptr<const std::vector<SectionShape>>> shapes;

 private:
  /// All its rows; and those of the deck's reach, or null if it is not divided into reaches.
  std::pair<const Table*, const Table*> rows_of(const Deck& deck, const Setting& setting,
                                                std::string_view written);

  const Table& parsed(const Deck& deck, const Setting& setting, std::string_view written,
                      std::string& id);

  std::map<std::string, Table> tables_;
  std::map<std::string, RiverMap> maps_;
  std::map<std::string, std::optional<Table>> placed_tables_;
  std::map<std::string, std::optional<Table>> reach_tables_;
  std::optional<Zone> clock_;                                          // see TableReports
  std::map<std::string, std::optional<GeometryFile>> geometry_files_;  // nothing for a table
  std::map<std::string, Project> projects_;
  std::map<std::string, std::string> replaced_;  // bytes, by path
  std::map<std::string, std::optional<Curve>> table_curves_;
  std::map<std::string, std::shared_ptr<const Survey>> surveys_;
  std::map<std::string, Curve> series_;
  std::map<std::string, Vector> profiles_;
};

}  // namespace thalweg
