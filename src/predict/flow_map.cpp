#include "thalweg/predict/flow_map.hpp"

#include "thalweg/predict/peaks.hpp"

namespace thalweg {

FlowMap::FlowMap(const Model& model, const Observations& observations, double memory)
    : model_{model},
      rows_{observations.size()},
      with_peaks_{observations.peak_since.empty() ? Observations{} : observations},
      memory_{memory},
      stepper_{model},
      integrator_{make_integrator(stepper_)},
      sampler_{std::in_place, stepper_.channel(), observations} {}

void FlowMap::restart() {
  if (model_.heartbeat) model_.heartbeat();
  is_recorded_ = false;
  are_peaks_timed_ = with_peaks_.size() == 0;
  stepper_.reload();
  start_.emplace(stepper_.channel());
}

Vector FlowMap::predict(Keep keep) {
  restart();
  Vector values(rows_);
  PeakWatch peaks{stepper_.channel(), with_peaks_};
  const auto sample = [&](int step, const double* state) {
    sampler_->sample(step, state, values);
    peaks.visit(step, state);
  };
  // A Jacobian would have to solve these steps again. Explicit ones are as quick as main memory.
  const double cache_bytes = keep == Keep::if_cheap ? 8e6 : 0;
  const bool is_worth_keeping =
      StoragePlan{model_.time.steps, {1}}.bytes(stepper_.layout()) * integrator_->state_parts() <
      min(0.25 * memory_, model_.time.is_explicit() ? cache_bytes : HUGE_VAL);
  if (keep != Keep::states && !is_worth_keeping) {
    courant_ = march(*integrator_, *start_, sample);
  } else {
    if (!trajectory_)
      store_by(StoragePlan::within(memory_ / integrator_->state_parts(), stepper_.layout(),
                                   model_.time.steps));
    courant_ = trajectory_->record(*start_, sample);
    is_recorded_ = true;
  }
  peaks.put(values);
  if (!are_peaks_timed_) sampler_.emplace(stepper_.channel(), peaks.timed());
  are_peaks_timed_ = true;
  return values;
}

Vector FlowMap::push_forward(const Sensitivity& change) {
  Vector values(rows_);
  time_peaks();
  if (!has_tangent_steps()) {
    jacobian(
        1, [&](int) { return change; },
        [&](std::size_t row, View entries) { values[row] = entries[0]; });
    return values;
  }
  ++model_.work->tangent_solves;
  StepChange step_change{model_, change};
  std::array states{start_->state(), start_->state()};
  std::array changes{start_->push_forward(change), stepper_.layout().make()};
  for (int step = 0;; ++step) {
    const int now = step % 2;
    sampler_->sample_change(step, states[now].data(), changes[now].data(), change, values);
    if (step == sampler_->last_step()) return values;
    stepper_.push_forward(states[now].data(), changes[now].data(), step_change,
                          states[1 - now].data(), changes[1 - now].data(),
                          tick_of(model_.time, step));
  }
}

void FlowMap::jacobian(int count, const std::function<Sensitivity(int)>& change,
                       const RowVisitor& visit, Precision precision) {
  // Linearising an explicit step costs about as much as this many tangent steps.
  constexpr int few_columns = 8;
  time_peaks();
  if (count > few_columns || !has_tangent_steps()) {
    model_.work->tangent_solves += count;
    std::vector<Directions> directions((count + panel_columns - 1) / panel_columns);
    for (int k = 0; k < count; ++k) directions[k / panel_columns].set(k % panel_columns, change(k));
    return sweep_jacobian(*integrator_, *start_, is_recorded_ ? &*trajectory_ : nullptr, *sampler_,
                          directions, precision, visit);
  }
  std::vector<Vector> by_column(count);
  for (int k = 0; k < count; ++k) by_column[k] = push_forward(change(k));
  Vector entries(count);
  for (std::size_t row = 0; row < rows_; ++row) {
    for (int k = 0; k < count; ++k) entries[k] = by_column[k][row];
    visit(row, entries);
  }
}

Sensitivity FlowMap::pull_back(View seeds, const StateVisitor& visit) {
  ++model_.work->adjoint_solves;
  Sensitivity gradient{model_, pulled_inputs};
  AlignedVector adjoint = stepper_.layout().make();
  AlignedVector later(model_.time.is_explicit() ? 0 : integrator_->state_size());
  trajectory_->rewind([&](int step, const double* state) {
    if (step < sampler_->last_step())
      integrator_->pull_back(state, later.data(), step, adjoint, gradient);
    std::copy_n(state, later.size(), later.begin());
    sampler_->spread(step, state, seeds, adjoint.data(), gradient);
    if (visit) visit(step, adjoint.data());
  });
  start_->pull_back(adjoint, gradient);
  return gradient;
}

Sensitivity FlowMap::pull_back_continuous(View seeds, ContinuousReading reading,
                                          const StateVisitor& visit) {
  ++model_.work->adjoint_solves;
  ContinuousAdjoint adjoint{model_, reading.ends};
  AlignedVector forcing = stepper_.layout().make();
  Sensitivity direct{model_};
  trajectory_->rewind([&](int step, const double* state) {
    if (visit) visit(step, adjoint.variables().data());
    std::ranges::fill(forcing, 0.0);
    sampler_->spread(step, state, seeds, forcing.data(), direct);
    if (step > 0) {
      adjoint.step_back(state, forcing.data());
    } else if (reading.has_initial_term) {
      adjoint.add_initial_term(state);
    }
    if (model_.heartbeat) model_.heartbeat();
  });
  Sensitivity gradient = adjoint.gradient();
  add_scaled(gradient[of_bed], 1, direct[of_bed]);
  return gradient;
}

}  // namespace thalweg
