// What the readers of a HEC-RAS project's files share.
#pragma once

#include "thalweg/formats/hec_ras_layout.hpp"
#include "thalweg/formats/omissions.hpp"
#include "thalweg/formats/project.hpp"

namespace thalweg {

struct RasPlan {
  fs::path geometry, flows;
  Location geometry_at, flows_at;
  bool is_steady = true;
  StepOptions steps;
  bool divides_at_points = false;
  std::set<std::string>
      optimised;  // junctions, and side weirs by `river,reach,station`; as deck names
  std::array<Stamp, 2> window;
  double output_interval = 0;  // s
};

/// All of it throws InputError.
class RasProject : public Project {
 public:
  explicit RasProject(const ProjectChoice& choice);

 private:
  void read_plan(const fs::path& path, const Location& named_at);
  void read_network();
  void read_pond(const RasNode& part);
  void read_junction(const RasNode& part);
  void read_structures(const RasLayout& layout, Omissions& omissions);
  void read_steady_flows(Lines lines);
  void read_unsteady_flows(Lines lines);
  class SteadyReader;
  class UnsteadyReader;

  /// A river may be empty, as in old files.
  int find_reach(std::string_view river, std::string_view label, const Location& where) const;
  /// Whether the first two fields name a reach. HEC-RAS passes over the flows of one that is gone.
  bool knows_reach(const Lines& lines);
  int find_pond(std::string_view name, const Location& where) const;
  /// The first section at or below a river station.
  std::size_t find_section(int reach, std::string_view station, const Location& where) const;
  /// Each gate of that name at that structure, or of any connection of that name.
  std::vector<Gate*> find_gates(int reach, std::string_view structure, std::string_view name,
                                const Location& where);
  bool is_free_end(int reach, int side) const;
  double discharge(double given) const { return given * std::pow(unit_.to_si(1), 3); }

  ProjectChoice choice_;
  RasPlan plan_;
  Unit unit_;
};

/// In seconds, from a word such as 15MIN.
double ras_interval(const Lines& lines);
/// From a day such as 10FEB1999 and a time such as 2400, in two fields from this one on.
Stamp ras_date(const Lines& lines, std::size_t field);

}  // namespace thalweg
