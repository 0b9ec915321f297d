#include "thalweg/inverse/flow_map.hpp"

namespace thalweg {

FlowMap::FlowMap(const Model& model, const Observations& observations, Work& work)
    : model_{model},
      rows_{observations.size()},
      work_{work},
      sampler_{model, observations},
      stepper_{model} {}

Vector FlowMap::predict(Keep keep) {
  ++work_.forward_solves;
  const StateLayout& layout = stepper_.layout();
  if (keep == Keep::states && !states_) states_.emplace(layout, model_.time.steps + 1);
  Vector values(rows_);
  march(model_, [&](int step, const double* state) {
    sampler_.sample(step, state, values);
    if (keep == Keep::states) std::copy_n(state, layout.size(), (*states_)[step]);
  });
  return values;
}

Sensitivity FlowMap::pull_back_continuous(View seeds, AdjointEnds ends, bool initial_term,
                                          const History* adjoints) {
  ++work_.adjoint_solves;
  ContinuousAdjoint adjoint{model_, ends};
  AlignedVector forcing = stepper_.layout().make();
  Vector direct(model_.bed.size());
  for (int step = model_.time.steps; step >= 0; --step) {
    const double* state = (*states_)[step];
    if (adjoints != nullptr) std::ranges::copy(adjoint.variables(), (*adjoints)[step]);
    std::ranges::fill(forcing, 0.0);
    sampler_.spread(step, state, seeds, forcing.data(), direct);
    if (step > 0) {
      adjoint.step_back(state, forcing.data());
    } else if (initial_term) {
      adjoint.add_initial_term(state);
    }
  }
  Sensitivity gradient = adjoint.gradient();
  gradient.bed = plus(gradient.bed, 1, direct);
  return gradient;
}

}  // namespace thalweg
