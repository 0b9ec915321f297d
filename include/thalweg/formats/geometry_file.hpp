// The geometry files of other programs: read as they are, and written back with another bed.
#pragma once

#include <optional>
#include <set>

#include "thalweg/core/record.hpp"
#include "thalweg/geometry/survey.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {

enum class GeometryFormat { hec_ras, mascaret };

struct GeometryFile {
  GeometryFormat format;
  std::string path;
  std::string bytes;
  std::string project;  // the bytes of HEC-RAS's project file, if there is one

  Record to_record() const;
  static GeometryFile from_record(const Record& record);
};

/// What a deck says of the file, and where.
struct GeometryChoice {
  std::string reach;  // empty if the file has only one
  Location reach_at;
  std::optional<Unit> unit;
  Location unit_at;
  bool is_of_project = false;
  double manning_steps = 1e3;  // in 1, of an n that is written: engineers give three decimals
};

// These throw InputError.

/// The HEC-RAS project that has the same name as a geometry file, if there is one.
std::optional<fs::path> project_beside(fs::path geometry);

/// Nothing if it is neither program's, by its name and by its start.
std::optional<GeometryFile> open_geometry(const fs::path& path, const Location& named_at);

Survey read_geometry(const GeometryFile& file, const GeometryChoice& choice,
                     std::set<std::string>& warnings);

/// The file's bytes, with the ground and n of `found` in the sections that have the same x.
std::string rewrite_geometry(const GeometryFile& file, const GeometryChoice& choice,
                             const Survey& found, std::set<std::string>& warnings);

}  // namespace thalweg
