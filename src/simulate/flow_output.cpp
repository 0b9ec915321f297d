#include "thalweg/simulate/flow_output.hpp"

#include "thalweg/flow/step_choice.hpp"
#include "thalweg/predict/sampler.hpp"
#include "thalweg/simulate/limits_reached.hpp"
#include "thalweg/simulate/profile_output.hpp"

namespace thalweg {
namespace {

/// A cell in which a jump or a fall stands holds two flows at once, and its momentum is not the
/// discharge through it. So that is held between the discharges through its faces. They belong to
/// the step to `next`, so it keeps the leeway of its change in that step.
void correct_mixed_cells(const Channel& channel, const Reach& reach, View fluxes,
                         const double* next, double* state) {
  const StateLayout layout{channel.model().mesh.cells};
  const std::span<double> shown{layout.discharge(state) + reach.first,
                                static_cast<std::size_t>(reach.grid.cells)};
  const Vector solved(shown.begin(), shown.end());
  std::vector<Cell<double>> near;
  for (int i = 0; i < reach.grid.cells; ++i) {
    const double change = abs(layout.discharge(next)[reach.first + i] - solved[i]);
    const double held = std::clamp(solved[i], min(fluxes[i], fluxes[i + 1]) - change,
                                   max(fluxes[i], fluxes[i + 1]) + change);
    if (held == solved[i]) continue;
    near.clear();
    for (int k = std::max(i - 1, 0); k < std::min(i + 2, reach.grid.cells); ++k)
      near.push_back(
          channel.at(reach.first + k).cell(layout.area(state)[reach.first + k], solved[k]));
    const auto [shallow, deep] = std::ranges::minmax(near, {}, &Cell<double>::area);
    const bool is_rapid_or_stiff = std::ranges::any_of(near, [&](const Cell<double>& at) {
      return abs(at.velocity) > tranquil_froude * at.celerity ||
             stiffness(
                 reach.grid.cell_length(i) * abs(at.velocity) / square(at.conveyance_per_area),
                 1 / at.celerity) > 1;
    });
    const Scheme& scheme = channel.model().scheme;
    if (near[std::min(i, 1)].depth >= scheme.dry_depth &&
        (is_rapid_or_stiff || deep.area > 2 * shallow.area || shallow.depth < scheme.thin_depth()))
      shown[i] = held;
  }
}

/// Is shown the states of a solve, and keeps what is asked for.
class FlowRecorder {
 public:
  FlowRecorder(Stepper& stepper, const Start& start, const OutputRequest& output)
      : stepper_{stepper},
        model_{stepper.model()},
        start_{start},
        output_{output},
        places_{Observations::on_grid(Vector{0.0}, all_kinds, output.gauges)},
        sampler_{stepper.channel(), places_, {}},
        profiles_{stepper, output},
        limits_{stepper.channel()} {}

  /// The state before must still be there.
  void visit(double time, const double* state) {
    limits_.watch(time, state);
    const double span = before_ != nullptr ? time - last_time_ : 0;
    if (span > 0 && model_.time.is_explicit() && model_.time.steps > 0) probe_dt_ = span;
    Vector earlier = std::move(read_);
    read_.clear();
    for (; next_ < output_.times.size() &&
           (output_.times[next_] <= time + 1e-7 * span || time >= model_.time.end);
         ++next_) {
      if (read_.empty()) read_ = read(time, state);
      const double back = span > 0 ? (time - output_.times[next_]) / span : 0;
      if (back >= 1e-7 && earlier.empty()) earlier = read(last_time_, before_);
      store(back < 1e-7 ? read_ : plus(read_, back, plus(earlier, -1, read_)));
    }
    before_ = state;
    last_time_ = time;
  }

  void visit_steady(double time) {
    const auto flow = steady_state(stepper_.channel(), time);
    const double* state = flow->state().data();
    limits_.watch(time, state);
    store(read(time, state, flow->fluxes(), state));
  }

  void add_to(Result& result) {
    result.flow = std::move(flow_);
    result.t = output_.times;
    for (const Place gauge : output_.gauges) {
      result.gauge_x.push_back(gauge.x);
      if (model_.mesh.is_network()) result.gauge_reach.push_back(gauge.reach);
    }
    profiles_.add_to(result);
    limits_.add_to(result);
  }

 private:
  static constexpr std::array all_kinds{Kind::velocity, Kind::level, Kind::depth, Kind::discharge};

  Vector read(double time, const double* state) {
    if (time == model_.time.start || model_.rules)
      return read(time, state, start_.steady_fluxes(), state);
    Vector fluxes(model_.mesh.cells + stepper_.pieces().reaches.size());
    AlignedVector next = stepper_.layout().make();
    stepper_.advance(
        state, next.data(),
        probe_dt_ > 0 ? Tick{time - 0.5 * probe_dt_, probe_dt_} : instant_at(model_, time),
        fluxes.data());
    return read(time, state, fluxes, next.data());
  }

  /// At the gauges, and then what the profiles need.
  Vector read(double time, const double* state, View fluxes, const double* next) {
    AlignedVector shown{state, state + stepper_.layout().size()};
    for (std::size_t k = 0; !fluxes.empty() && k < stepper_.pieces().reaches.size(); ++k) {
      const Reach& reach = stepper_.pieces().reaches[k];
      correct_mixed_cells(stepper_.channel(), reach, fluxes.subspan(reach.first + k), next,
                          shown.data());
    }
    Vector values(places_.size());
    sampler_.sample(0, shown.data(), values);
    profiles_.read(time, shown.data(), values);
    return values;
  }

  void store(View values) {
    profiles_.store(values.subspan(places_.size()));
    for (std::size_t i = 0; i < places_.size(); ++i) {
      // Beyond the outer cell centres, a shore extrapolates to a negative depth.
      flow_[index_of(places_.kind[i])].push_back(
          places_.kind[i] == Kind::depth ? max(values[i], 0.0) : values[i]);
    }
  }

  Stepper& stepper_;
  const Model& model_;
  const Start& start_;
  const OutputRequest& output_;
  Observations places_;
  Sampler sampler_;
  ProfileRecorder profiles_;
  LimitWatch limits_;
  FlowFields flow_;
  std::size_t next_ = 0;  // of the output times
  const double* before_ = nullptr;
  double last_time_ = 0;
  Vector read_;          // of the last state, if it was read
  double probe_dt_ = 0;  // s, of an explicit step
};

}  // namespace

void add_flow(const Model& model, const OutputRequest& output, Result& result) {
  Stepper stepper{model};
  const Start start{stepper.channel()};
  FlowRecorder recorder{stepper, start, output};
  if (model.time.method == Stepping::steady) {
    for (const double time : output.times) recorder.visit_steady(time);
  } else {
    march(*make_integrator(stepper), start,
          [&](int step, const double* state) { recorder.visit(model.time.time(step), state); });
  }
  recorder.add_to(result);
}

void choose_steps_and_add_flow(Model& model, double cfl, const OutputRequest& output,
                               Result& result) {
  const StepWishes wishes{cfl, output.times};
  if (model.time.steps > 0 || model.time.is_instant() || !model.events.empty() ||
      model.scheme.stepping == Stepping::steady) {
    model.time = choose_steps(model, wishes);
    return add_flow(model, output, result);
  }
  if (model.scheme.stepping != Stepping::explicit_steps) {
    Stepper stepper{model};
    const Start start{stepper.channel()};
    FlowRecorder recorder{stepper, start, output};
    if (auto steps = try_implicit_steps(stepper, start, wishes,
                                        std::bind_front(&FlowRecorder::visit, &recorder))) {
      model.time = std::move(*steps);
      return recorder.add_to(result);
    }
  }
  model.time.steps = steps_for_start(model, cfl);
  try {
    add_flow(model, output, result);
  } catch (const StepTooLong&) {  // The flow outgrew the step that suited its start.
    model.time.steps = steps_for_run(model, cfl);
    add_flow(model, output, result);
  }
}

}  // namespace thalweg
