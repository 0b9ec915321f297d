// One reach of a HEC-RAS geometry file, with the text that each section came from.
#pragma once

#include "thalweg/formats/hec_ras_layout.hpp"

namespace thalweg {

struct RasSection {
  RasBlock ground;
  RasBlock manning;
  std::vector<GroundPoint> points;  // those of `ground`, before any were added
};

struct RasReach {
  Unit unit;
  Survey survey;
  std::vector<RasSection> sources;  // by section
};

/// Throws InputError.
RasReach read_hec_ras(const GeometryFile& file, const GeometryChoice& choice,
                      std::set<std::string>& warnings);

std::vector<Edit> edit_hec_ras(const RasReach& reach, const Survey& found,
                               std::set<std::string>& warnings);

}  // namespace thalweg
