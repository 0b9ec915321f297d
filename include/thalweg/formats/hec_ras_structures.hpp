// The bridges, culverts, weirs and gates of a HEC-RAS geometry.
#pragma once

#include <functional>

#include "thalweg/formats/hec_ras_layout.hpp"
#include "thalweg/river/structure.hpp"

namespace thalweg {

/// Is told a kind of thing that is not modelled, in the plural.
using Omit = std::function<void(const std::string&)>;

// These throw InputError. They set no reach.

/// Across the river, between two sections.
Structure read_ras_structure(const RasNode& node, Unit unit, const SurveyedSection& upper,
                             const SurveyedSection& lower, const Omit& omit);

/// A lateral structure, or a connection between storage areas.
struct RasSideWeir {
  Structure whole;
  Vector gate_stations, culvert_stations;  // m, along its crest
  double distance = 0;                     // m: from the section above to its first station
  int zone = between_banks;                // along which its stations count
  std::array<std::string, 3> tail;         // a river, a reach and a river station; perhaps empty
  bool spreads = false;                    // along that reach
  std::string from_pond, to_pond;
};
RasSideWeir read_ras_side_weir(const RasNode& node, Unit unit, const Omit& omit);

/// Its parts between each two sections from `upper` on. Each tail is as far from that section as
/// the part is from the first, or at the section itself.
std::vector<Structure> divide_side_weir(const RasSideWeir& weir, const Survey& survey,
                                        std::size_t upper);

}  // namespace thalweg
