// The discharge of each side inflow, as an unknown for each knot.
#pragma once

#include "thalweg/flow/channel.hpp"
#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

inline Unknown one_lateral(const Problem& problem, int index, double depth) {
  const Model& model = problem.model;
  const Vector& guess = model.laterals[index].discharge.values;
  // An ungauged brook may be guessed at nothing; the river then gives the scale.
  const auto source = std::ranges::find_if(model.nodes, &Law::takes_discharge, &Node::law);
  const double river = source != model.nodes.end()
                           ? max_abs(source->discharge.values)
                           : Channel{model}.at(0).area_at(depth) * 0.1 * celerity(depth);
  const double scale = max(max_abs(guess), 0.1 * river);
  return {.parameter = {Input{Input::lateral, index}},
          .prior = prior_in_time("lateral " + model.laterals[index].name, model,
                                 model.laterals[index].discharge, problem.prior.lateral, scale),
          .output = &Result::lateral,
          .scale = scale};
}

inline std::vector<Unknown> describe_laterals(const Problem& problem, Depths depths) {
  std::vector<Unknown> each(problem.model.laterals.size());
  for (int k = 0; k < std::ssize(each); ++k) each[k] = one_lateral(problem, k, depths.mean);
  return each;
}

inline constexpr UnknownKind unknown_laterals{"lateral", describe_laterals};

}  // namespace thalweg
