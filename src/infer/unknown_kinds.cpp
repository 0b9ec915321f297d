#include "thalweg/infer/unknown_kinds.hpp"

#include "thalweg/infer/unknowns/bed.hpp"
#include "thalweg/infer/unknowns/inflow.hpp"
#include "thalweg/infer/unknowns/lateral.hpp"
#include "thalweg/infer/unknowns/manning.hpp"
#include "thalweg/infer/unknowns/surface_factor.hpp"
#include "thalweg/infer/unknowns/zones.hpp"

namespace thalweg {

std::span<const UnknownKind> unknown_kinds() {
  // Others count on the bed's being first. A new one goes last, as checkpoints know them by place.
  static constexpr std::array all{
      unknown_bed,      unknown_manning,        unknown_manning_profile,
      unknown_inflow,   unknown_surface_factor, unknown_floodplain_manning,
      unknown_laterals, unknown_manning_zones,  unknown_floodplain_zones,
      unknown_losses,   unknown_manning_stage};
  return all;
}

std::string unknown_names() {
  std::string names;
  for (const UnknownKind& kind : unknown_kinds())
    names.append(names.empty() ? "" : ", ").append(kind.name);
  return names;
}

}  // namespace thalweg
