// All laws of nodes. A boundary condition has the `flux` of one port. A law that joins its ports
// has one unknown: a `first_guess` of it, a `residual` that rises with it, and the `fluxes` at its
// root. Each is a template on the kind of number, from which node_solver.cpp gets its derivatives.
#pragma once

#include <variant>

#include "thalweg/flow/nodes/discharge.hpp"
#include "thalweg/flow/nodes/discharge_level.hpp"
#include "thalweg/flow/nodes/junction.hpp"
#include "thalweg/flow/nodes/level.hpp"
#include "thalweg/flow/nodes/normal_depth.hpp"
#include "thalweg/flow/nodes/open.hpp"
#include "thalweg/flow/nodes/rating.hpp"
#include "thalweg/flow/nodes/structure.hpp"
#include "thalweg/flow/nodes/wall.hpp"

namespace thalweg {

/// A new one goes last, as checkpoints know a law by its place.
using AnyLaw =
    std::variant<WallLaw, OpenLaw, DischargeLaw, LevelLaw, DischargeLevelLaw, NormalDepthLaw,
                 RatingLaw, JunctionLaw, DividedDischargeLaw, StructureLaw>;

inline constexpr auto all_laws = []<class... Each>(const std::variant<Each...>& /*any*/) {
  return std::array{std::pair{Each::law, AnyLaw{Each{}}}...};
}(AnyLaw{});

}  // namespace thalweg
