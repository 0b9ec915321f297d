#include "thalweg/flow/step_choice.hpp"

#include "thalweg/flow/implicit.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// That a run of implicit steps takes.
constexpr double fewest_steps = 40;

double range_of(const Curve& curve) {
  return std::ranges::max(curve.values) - std::ranges::min(curve.values);
}

/// The latest time, up to `limit`, to which a straight line from `time` stays this near the curve.
double end_of_straight(const Curve& curve, double time, double limit, double tolerance) {
  const double origin = curve(time);
  double least = -HUGE_VAL;  // of the slopes that pass all knots so far
  double most = HUGE_VAL;
  double reached = limit;
  for (auto k = std::ranges::upper_bound(curve.knots, time) - curve.knots.begin();; ++k) {
    const bool is_last = k == std::ssize(curve.knots) || curve.knots[k] > limit;
    const double span = (is_last ? limit : curve.knots[k]) - time;
    const double rise = (is_last ? curve(limit) : curve.values[k]) - origin;
    if (rise < least * span || rise > most * span) return reached;
    if (is_last) return limit;
    reached = curve.knots[k];
    least = max(least, (rise - tolerance) / span);
    most = min(most, (rise + tolerance) / span);
  }
}

/// What errors are measured by: the size of the flow, or of its changes where those are smaller.
class FlowScales {
 public:
  FlowScales(const Stepper& stepper, const double* first)
      : model_{stepper.model()}, layout_{stepper.layout()}, first_{first} {
    for (const Node& node : model_.nodes) {
      if (node.law.takes_discharge) discharges_.push_back(&node.discharge);
      if (node.law.takes_level) levels_.push_back(&node.level);
    }
    for (const Lateral& lateral : model_.laterals) discharges_.push_back(&lateral.discharge);
    for (const Curve* curve : discharges_)
      discharge_swing_ = max(discharge_swing_, range_of(*curve));
    for (const Curve* curve : levels_)
      area_swing_ = max(area_swing_, range_of(*curve) / model_.scheme.depth);
    follow(first);
  }

  void follow(const double* state) {
    const View area{layout_.area(state), static_cast<std::size_t>(layout_.cells)};
    const View discharge{layout_.discharge(state), area.size()};
    double area_change = 0;
    double discharge_change = 0;
    for (std::size_t i = 0; i < area.size(); ++i) {
      area_change += square(area[i] / layout_.area(first_)[i] - 1);
      discharge_change += square(discharge[i] - layout_.discharge(first_)[i]);
    }
    // A swing of either brings one of the other, at least that of a wave.
    const double wave = mean(area) * celerity(model_.scheme.depth);
    const double size = rms(discharge);
    peak_ = max(peak_, size);
    area_swing_ =
        std::max({area_swing_, sqrt(area_change / layout_.cells), discharge_swing_ / wave});
    discharge_swing_ = max(discharge_swing_, sqrt(discharge_change / layout_.cells));
    area_ = std::clamp(area_swing_, 1e-4, 0.5);
    discharge_ = max(min(discharge_swing_, max(size, 0.3 * peak_)), 0.05 * area_ * wave);
  }

  /// Of a step: by how much its rate differs from its first stage's.
  double error(const double* stage, const double* to, double dt) const {
    const std::size_t size = layout_.size();
    double total = 0;
    for (int i = 0; i < layout_.cells; ++i) {
      const auto bend = [&](int field) {
        return to[size + layout_.index(field, i)] - stage[size + layout_.index(field, i)];
      };
      total += square(bend(0) / (area_ * layout_.area(to)[i])) + square(bend(1) * (1 / discharge_));
    }
    return stage_share * dt * sqrt(total / layout_.cells);
  }

  /// So that no step passes over a pulse or a corner of an input.
  double end_of_step(double time, double limit, double accuracy) const {
    for (const Curve* curve : discharges_)
      limit = end_of_straight(*curve, time, limit, accuracy * discharge_);
    for (const Curve* curve : levels_)
      limit = end_of_straight(*curve, time, limit, 0.5 * accuracy * area_ * model_.scheme.depth);
    return limit;
  }

 private:
  const Model& model_;
  StateLayout layout_;
  const double* first_;
  std::vector<const Curve*> discharges_;
  std::vector<const Curve*> levels_;
  double area_swing_ = 0;       // relative
  double discharge_swing_ = 0;  // m^3/s
  double peak_ = 0;             // m^3/s
  double area_ = 0;             // relative
  double discharge_ = 0;        // m^3/s
};

/// Where a step of about `dt` should end, before the inputs have their say.
double preferred_end(const StepWishes& wishes, double time, double dt, double end) {
  const auto next_of = [&](const Vector& times) {
    const auto next = std::ranges::upper_bound(times, time + 1e-6 * dt);
    return next == times.end() || *next > end - 1e-6 * dt ? end : *next;
  };
  double stop = min(next_of(wishes.corners), next_of(wishes.instants));
  if (stop < time + dt) {  // The last instant in reach.
    const auto beyond = std::ranges::upper_bound(wishes.instants, time + dt);
    stop =
        beyond != wishes.instants.begin() && beyond[-1] > time + 0.5 * dt ? beyond[-1] : time + dt;
    stop = min(stop, next_of(wishes.corners));
    return stop > end - 1e-6 * dt ? end : stop;
  }
  const double steps = std::ceil((stop - time) / (1.1 * dt));
  return steps <= 1 ? stop : time + (stop - time) / steps;
}

std::optional<TimeGrid> implicit_steps_of_events(const Stepper& stepper, const StepWishes& wishes) {
  const Model& model = stepper.model();
  Vector times;
  for (const Event& event : model.events) {
    times.push_back(event.start);
    if (event.end == event.start) continue;
    const Model alone = event_alone(model, event);
    Stepper own{Channel{alone, stepper.channel()}};
    const std::optional<TimeGrid> steps =
        try_implicit_steps(own, Start{own.channel()}, wishes, [](double, const double*) {});
    if (!steps) return std::nullopt;
    times.insert(times.end(), steps->times.begin(), steps->times.end());
  }
  return model.time.through(std::move(times), Stepping::implicit_steps);
}

}  // namespace

double step_accuracy(const Model& model) {
  if (model.scheme.accuracy > 0) return model.scheme.accuracy;
  // Finer cells get shorter steps too.
  return 0.005 * min(square(500 / (model.mesh.cells * model.share_in_view())), 1.0);
}

std::optional<TimeGrid> try_implicit_steps(Stepper& stepper, const Start& start,
                                           const StepWishes& wishes, const FlowVisitor& visit) {
  const Model& model = stepper.model();
  const Stepping asked = model.scheme.stepping;
  const double first = model.time.start;
  const double duration = model.time.end - first;
  if (asked == Stepping::explicit_steps || asked == Stepping::steady || duration == 0)
    return std::nullopt;
  if (!model.events.empty()) return implicit_steps_of_events(stepper, wishes);
  if (model.rules) return take_section_steps(stepper, start, wishes.instants, visit);
  const StateLayout& layout = stepper.layout();
  for (int i = 0; i < layout.cells; ++i) {
    if (layout.area(start.state().data())[i] < stepper.channel().thin_area(i)) return std::nullopt;
  }
  const double explicit_dt =
      wishes.cfl * model.mesh.dx() / fastest_wave(stepper, start.state().data(), first);
  const double budget = asked == Stepping::automatic
                            ? duration / (explicit_dt * implicit_cost)
                            : 2 * duration / explicit_dt + 10 * fewest_steps;
  if (budget < fewest_steps) return std::nullopt;

  ++model.work->forward_solves;
  const double accuracy = step_accuracy(model);
  ImplicitStepper solver{stepper, 1e-4 * accuracy};
  FlowScales scales{stepper, start.state().data()};
  AlignedVector state = start.state();
  state.resize(2 * layout.size());
  AlignedVector next = state;
  AlignedVector stage = state;
  visit(first, state.data());
  Vector times{first};
  const double longest = duration / (0.5 * fewest_steps);
  double dt = min(implicit_cost * explicit_dt, longest);
  for (int attempts = 0; times.back() < model.time.end; ++attempts) {
    const double time = times.back();
    if (attempts > budget * (0.4 + 0.6 * (time - first) / duration) || dt < 0.01 * explicit_dt)
      return std::nullopt;
    const double end =
        scales.end_of_step(time, preferred_end(wishes, time, dt, model.time.end), accuracy);
    const Tick tick{time, end - time};
    if (!solver.advance(state.data(), next.data(), tick)) {
      dt = 0.25 * tick.dt;
      continue;
    }
    solver.recall_stage(state.data(), next.data(), tick, stage.data());
    const double error = scales.error(stage.data(), next.data(), tick.dt) / accuracy;
    const double proposal = tick.dt * max(0.9 / sqrt(error + 1e-12), 0.2);
    // A jump in an input is no better resolved by a step shorter than an explicit one.
    if (error > 2 && tick.dt > explicit_dt) {
      dt = proposal;
      continue;
    }
    dt = min(max(min(proposal, 3 * max(dt, tick.dt)), min(dt, explicit_dt)), longest);
    state.swap(next);
    times.push_back(end);
    scales.follow(state.data());
    visit(end, state.data());
  }
  return model.time.through(std::move(times), Stepping::implicit_steps);
}

TimeGrid choose_steps(const Model& model, const StepWishes& wishes) {
  const TimeGrid& time = model.time;
  if (time.steps > 0 || time.is_instant()) return time;
  if (model.scheme.stepping == Stepping::steady)
    return time.through(wishes.instants, Stepping::steady);
  if (model.scheme.stepping != Stepping::explicit_steps) {
    Stepper stepper{model};
    if (auto steps = try_implicit_steps(stepper, Start{stepper.channel()}, wishes,
                                        [](double, const double*) {}))
      return *steps;
  }
  return {time.start, time.end, steps_for_run(model, wishes.cfl)};
}

}  // namespace thalweg
