// Factors on what a model already has: on its n by zone and by stage, and on its structures'
// losses.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

inline Unknown zone_factors(const Problem& problem, Input input, const std::string& name,
                            const FieldSettings& given) {
  // The usual ranges of n for one kind of channel or plain span a factor of about two.
  constexpr double usual_sd = 0.35;
  const auto count = static_cast<int>(problem.zones.size());
  const View manning = values_of(problem.model, input);
  Unknown unknown{
      .parameter = {.input = input, .is_logarithm = true},
      .prior = prior_of(name, count, count, {given.sd.value_or(usual_sd), 1e-3}, usual_sd, 1),
      .output = &Result::zone_factor,
      .rescale_after = 0.7};
  unknown.parameter.zones.assign(manning.size(), -1);
  unknown.parameter.given.assign(manning.begin(), manning.end());
  for (int k = 0; k < count; ++k) {
    const ManningZone& zone = problem.zones[k];
    std::fill_n(unknown.parameter.zones.begin() + zone.cells.first, zone.cells.count, k);
    const double usual = zone.mean(manning, problem.model.mesh);
    unknown.lower.push_back(min(std::log(problem.prior.manning_min / usual), 0.0));
    unknown.upper.push_back(max(std::log(problem.prior.manning_max / usual), 0.0));
  }
  return unknown;
}

inline std::vector<Unknown> describe_manning_zones(const Problem& problem, Depths /*depths*/) {
  return {zone_factors(problem, of_manning, "manning_zones", problem.prior.manning)};
}

inline std::vector<Unknown> describe_floodplain_zones(const Problem& problem, Depths /*depths*/) {
  return {zone_factors(problem, of_plains, "floodplain_manning_zones",
                       problem.prior.floodplain_manning)};
}

/// The losses are among the errors of the inputs, and the change with the stage is a latent term.
inline std::vector<Unknown> described_elsewhere(const Problem& /*problem*/, Depths /*depths*/) {
  return {};
}

inline constexpr UnknownKind unknown_manning_zones{"manning_zones", describe_manning_zones};
inline constexpr UnknownKind unknown_floodplain_zones{"floodplain_manning_zones",
                                                      describe_floodplain_zones};
inline constexpr UnknownKind unknown_losses{"losses", described_elsewhere};
inline constexpr UnknownKind unknown_manning_stage{"manning_stage", described_elsewhere,
                                                   "the power of the depth that n goes as"};

}  // namespace thalweg
