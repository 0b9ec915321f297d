// One reach of a HEC-RAS geometry file, with the text that each section came from.
#pragma once

#include <functional>

#include "thalweg/formats/hec_ras_layout.hpp"
#include "thalweg/formats/omissions.hpp"

namespace thalweg {

struct RasSection {
  RasNode node;
  RasBlock ground;
  RasBlock manning;
  std::vector<GroundPoint> points;  // those of `ground`, before any were added
  std::string_view table_start;     // the level at which HEC-RAS starts its tables; perhaps empty
};

struct RasReach {
  Unit unit;
  Survey survey;
  std::vector<RasSection> sources;  // by section
};

/// What notes a kind of thing that is not modelled at a node, which is this section or follows it.
std::function<void(const std::string&)> omitting(SurveyedSection& section, const RasNode& node,
                                                 Omissions& omissions);

// These throw InputError.
Unit ras_unit(const GeometryFile& file, const GeometryChoice& choice);
/// Its structures are omitted, unless it is of a project.
RasReach read_ras_reach(const RasLayout& layout, std::size_t index, Unit unit, bool is_of_project,
                        Omissions& omissions, std::set<std::string>& warnings);
RasReach read_hec_ras(const GeometryFile& file, const GeometryChoice& choice,
                      std::set<std::string>& warnings);

/// The text of a project file that lists no plan, geometry or flow but those with these endings.
std::string ras_project_of(std::string_view project, const std::set<std::string>& endings);

std::vector<Edit> edit_hec_ras(const RasReach& reach, const Survey& found, double steps,
                               std::set<std::string>& warnings);

}  // namespace thalweg
