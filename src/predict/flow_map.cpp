#include "thalweg/predict/flow_map.hpp"

namespace thalweg {

FlowMap::FlowMap(const Model& model, const Observations& observations, double memory, Work& work)
    : model_{model},
      rows_{observations.size()},
      memory_{memory},
      work_{work},
      stepper_{model},
      sampler_{stepper_.channel(), observations} {}

Vector FlowMap::predict(Keep keep) {
  if (model_.heartbeat) model_.heartbeat();
  ++work_.forward_solves;
  stepper_.reload();
  start_.emplace(stepper_.channel());
  Vector values(rows_);
  const auto sample = [&](int step, const double* state) { sampler_.sample(step, state, values); };
  if (keep == Keep::nothing) {
    courant_ = march(stepper_, start_->state(), sample);
    return values;
  }
  if (!trajectory_) store_by(StoragePlan::within(memory_, stepper_.layout(), model_.time.steps));
  courant_ = trajectory_->record(start_->state(), sample);
  return values;
}

Vector FlowMap::push_forward(const Sensitivity& change) {
  ++work_.tangent_solves;
  StepChange step_change{model_, change};
  std::array states{start_->state(), start_->state()};
  std::array changes{start_->push_forward(change), stepper_.layout().make()};
  Vector values(rows_);
  for (int step = 0;; ++step) {
    const int now = step % 2;
    sampler_.sample_change(step, states[now].data(), changes[now].data(), change, values);
    if (step == sampler_.last_step()) return values;
    stepper_.push_forward(states[now].data(), changes[now].data(), step_change,
                          states[1 - now].data(), changes[1 - now].data(),
                          tick_of(model_.time, step));
  }
}

void FlowMap::jacobian(const Columns& columns, const RowVisitor& visit) {
  // Linearising a step costs about as much as this many tangent steps.
  constexpr int few_columns = 8;
  if (columns.count() > few_columns) {
    work_.tangent_solves += columns.count();
    sweep_jacobian(stepper_, *start_, sampler_, columns, visit);
    return;
  }
  std::vector<Vector> by_column;
  Vector entries(columns.count());
  for (double& entry : entries) {
    entry = 1;
    by_column.push_back(push_forward(columns.expand(entries, model_)));
    entry = 0;
  }
  for (std::size_t row = 0; row < rows_; ++row) {
    for (std::size_t column = 0; column < entries.size(); ++column)
      entries[column] = by_column[column][row];
    visit(row, entries);
  }
}

Sensitivity FlowMap::pull_back(View seeds, const StateVisitor& visit) {
  ++work_.adjoint_solves;
  Sensitivity gradient{model_};
  StepAdjoint adjoint{model_};
  AlignedVector later = stepper_.layout().make();
  trajectory_->rewind([&](int step, const double* state) {
    if (step < sampler_.last_step()) {
      const Tick tick = tick_of(model_.time, step);
      later.swap(adjoint.state);
      stepper_.pull_back(state, {&later, 1}, {&adjoint, 1}, tick);
      distribute(gradient.inflow, bracket(model_.left.discharge.knots, tick.midpoint()),
                 adjoint.inflow);
      stepper_.for_each_lateral_share(
          tick.midpoint(), [&](int face, std::size_t knot, double share) {
            gradient.lateral[knot] += share * adjoint.by_lateral()[face];
          });
    }
    sampler_.spread(step, state, seeds, adjoint.state.data(), gradient);
    if (visit) visit(step, adjoint.state.data());
  });
  adjoint.add_to(model_, gradient);
  start_->pull_back(adjoint.state, gradient);
  return gradient;
}

Sensitivity FlowMap::pull_back_continuous(View seeds, ContinuousReading reading,
                                          const StateVisitor& visit) {
  ++work_.adjoint_solves;
  ContinuousAdjoint adjoint{model_, reading.ends};
  AlignedVector forcing = stepper_.layout().make();
  Sensitivity direct{model_};
  trajectory_->rewind([&](int step, const double* state) {
    if (visit) visit(step, adjoint.variables().data());
    std::ranges::fill(forcing, 0.0);
    sampler_.spread(step, state, seeds, forcing.data(), direct);
    if (step > 0) {
      adjoint.step_back(state, forcing.data());
    } else if (reading.has_initial_term) {
      adjoint.add_initial_term(state);
    }
    if (model_.heartbeat) model_.heartbeat();
  });
  Sensitivity gradient = adjoint.gradient();
  gradient.bed = plus(gradient.bed, 1, direct.bed);
  return gradient;
}

}  // namespace thalweg
