// Manning's n as an unknown: of the channel, in whole or by cell, and of the plains.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

/// With one value, or one for each cell.
inline Unknown log_manning(const Problem& problem, int count) {
  const Mesh& mesh = problem.model.mesh;
  return {.parameter = {.input = of_manning, .is_logarithm = true},
          .prior = count > 1
                       ? prior_along("manning", problem.model, problem.prior.manning, 0.7, 0.5)
                       : prior_of("manning", 1, mesh.length(), problem.prior.manning, 0.7, 0.5),
          .output = &Result::manning_profile,
          .lower = Vector(count, std::log(problem.prior.manning_min)),
          .upper = Vector(count, std::log(problem.prior.manning_max)),
          .rescale_after = 0.7};  // Friction grows as n^2.
}

inline std::vector<Unknown> describe_manning(const Problem& problem, Depths /*depths*/) {
  return {log_manning(problem, 1)};
}

inline std::vector<Unknown> describe_manning_profile(const Problem& problem, Depths /*depths*/) {
  return {log_manning(problem, problem.model.mesh.cells)};
}

inline std::vector<Unknown> describe_floodplain_manning(const Problem& problem, Depths /*depths*/) {
  Unknown unknown = log_manning(problem, 1);
  unknown.parameter.input = of_plains;
  unknown.prior = prior_of("floodplain_manning", 1, 1, problem.prior.floodplain_manning, 0.7, 1);
  unknown.output = &Result::floodplain;
  return {unknown};
}

inline constexpr UnknownKind unknown_manning{"manning", describe_manning};
inline constexpr UnknownKind unknown_manning_profile{"manning_profile", describe_manning_profile};
inline constexpr UnknownKind unknown_floodplain_manning{"floodplain_manning",
                                                        describe_floodplain_manning};

}  // namespace thalweg
