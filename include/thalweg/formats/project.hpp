// The whole model of another program: its reaches, structures, boundary values and times.
#pragma once

#include <map>

#include "thalweg/formats/geometry_file.hpp"
#include "thalweg/river/step_rules.hpp"
#include "thalweg/river/structure.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {

/// What a deck says of a project, and where.
struct ProjectChoice {
  fs::path path;
  Location where;
  std::string plan;                   // empty for the current one
  std::vector<std::string> profiles;  // empty for all
  std::optional<Stamp> start;         // from which times count, if not from the project's own start
  std::map<std::string, std::string> replaced;  // the bytes that stand for a file, by its path
};

/// The value of a key that stands for the project's own sections or curve.
inline constexpr std::string_view from_project = "project";

struct Project {
  struct Reach {
    std::string name;   // in the deck; empty for the only one
    std::string river;  // in the project
    std::string label;
    std::string from, to;  // nodes, in the deck
    Survey survey;         // empty for a storage area
    ReachRules rules;
    std::vector<std::pair<std::string, double>>
        stations;  // that results are given at, with their x
  };

  /// An observed level of a steady flow.
  struct Mark {
    std::array<std::string, 4> names;  // of the river, the reach, the station and the profile
    double distance;                   // m, downstream of that section
    double level;                      // m
    long line;
  };

  /// The section of the deck that holds a reach's keys, and that of the node at one of its ends.
  std::string key_of(int reach) const;
  std::string key_of_end(int reach, int side) const;
  /// Gives the reaches their names in the deck, once all are there.
  void name_reaches();
  /// Adds the keys of their sections and nodes. An end without a node gets one of its own.
  void describe_reaches();

  void set(const std::string& key, const std::string& text) { settings[key] = text; }
  void set(const std::string& key, Curve curve);
  /// Returns the key of its discharge.
  std::string add_lateral(const std::string& name, int reach, double from, double to);
  /// Reads one of its files, and keeps the bytes.
  const std::string& read(const fs::path& path, const Location& named_at);

  GeometryFile geometry;
  std::vector<Reach> reaches;
  std::map<std::string, JunctionRules> junctions;  // by node
  std::vector<Structure> structures;               // whose places count these reaches
  std::optional<StepOptions> steps;                // if its program steps from section to section

  std::map<std::string, std::string> settings;  // as a deck would have them
  std::map<std::string, Curve> curves;          // of those that are `from_project`
  std::map<std::string, std::string> refusals;  // of those that cannot be read: the error
  std::vector<std::string> profiles;            // steady flows, at t = 0, 1, 2 and so on
  std::optional<Stamp> start;                   // of a flow that changes
  std::vector<Mark> marks;
  fs::path marks_file;  // that of the steady flows

  std::map<std::string, std::string> files;  // their bytes, by path
  std::set<std::string> warnings;
};

/// By its ending.
bool is_project(const fs::path& path);

// These throw InputError.
Project read_project(const ProjectChoice& choice);
Project read_hec_ras_project(const ProjectChoice& choice);
Project read_mascaret_project(const ProjectChoice& choice);

/// The places among `names` of the profiles that the deck asks for.
std::vector<std::size_t> choose_profiles(std::span<const std::string> names,
                                         const ProjectChoice& choice);

/// In lower case, and without what a deck's names cannot hold.
std::string deck_name(std::string_view name);

/// Such as 10FEB1999 0000, as HEC-RAS names a profile.
std::string profile_name(long seconds);

/// A storage area as two sections, from its plan area [m^2] against the level. A slot under its
/// floor keeps it from running dry.
Survey pond_sections(const Curve& area);

}  // namespace thalweg
