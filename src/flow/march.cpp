#include "thalweg/flow/march.hpp"

#include <fmt/format.h>

namespace thalweg {
namespace {

int steps_for_speed(const Model& model, double speed, double cfl) {
  const double steps =
      std::ceil((model.time.end - model.time.start) * speed / (cfl * model.mesh.dx()));
  if (!(steps <= max_steps)) {
    throw SolveError(fmt::format(
        "waves of {:.3g} m/s need more than {} steps; use fewer cells or a shorter time", speed,
        max_steps));
  }
  return std::max(1, static_cast<int>(steps));
}

/// A speed [m/s] that the flow will reach, even if the channel starts dry.
double least_speed(const Model& model) { return 0.5 * celerity(depth_scale(model)); }

}  // namespace

void require_finite(const StateLayout& layout, const double* state) {
  if (!std::all_of(state, state + layout.size(), [](double v) { return std::isfinite(v); })) {
    throw SolveError("the flow blew up: it is no longer finite");
  }
}

double march(const Model& model, const StateVisitor& visit) {
  Stepper stepper{model};
  return march(*make_integrator(stepper), Start{stepper.channel()}, visit);
}

double march(Integrator& integrator, const Start& start, const StateVisitor& visit) {
  const Model& model = integrator.stepper.model();
  if (model.time.steps > 0) ++model.work->forward_solves;
  AlignedVector state = integrator.first_state(start);
  AlignedVector next = state;
  visit(0, state.data());
  double courant = 0;
  for (int step = 0; step < model.time.steps; ++step) {
    courant = max(courant, integrator.advance(state.data(), next.data(), step));
    state.swap(next);
    visit(step + 1, state.data());
  }
  require_finite(integrator.stepper.layout(), state.data());
  return courant;
}

double fastest_wave(Stepper& stepper, const double* state, double time) {
  const Tick probe{time, 1e-6 * stepper.model().mesh.dx() / celerity(stepper.model().scheme.depth)};
  return stepper.advance(state, stepper.layout().make().data(), probe);
}

int steps_for_start(const Model& model, double cfl) {
  if (model.time.is_instant()) return 0;
  Stepper stepper{model};
  const double speed =
      fastest_wave(stepper, Start{stepper.channel()}.state().data(), model.time.start);
  return steps_for_speed(model, max(speed, least_speed(model)), cfl);
}

int steps_for_run(const Model& model, double cfl) {
  if (model.time.is_instant()) return 0;
  if (!model.events.empty()) {
    double speed = 0;
    for (const Event& event : model.events) {
      if (const int steps = steps_for_run(event_alone(model, event), cfl); steps > 0)
        speed = max(speed, steps * cfl * model.mesh.dx() / (event.end - event.start));
    }
    return steps_for_speed(model, speed, cfl);
  }
  Stepper stepper{model};
  const Start start{stepper.channel()};
  ++model.work->forward_solves;
  AlignedVector state = start.state();
  AlignedVector next = state;
  const double dx = model.mesh.dx();
  double fastest = least_speed(model);
  const double* area = stepper.layout().area(start.state().data());
  bool has_front = model.shapes && !model.initial.is_steady;  // Plains wet like a shore.
  for (int i = 0; i < model.mesh.cells; ++i)
    has_front = has_front || area[i] < stepper.channel().thin_area(i);
  for (double time = model.time.start; time < model.time.end;) {
    const double dt = cfl * dx / fastest;
    const double speed = stepper.advance(state.data(), next.data(), {time, dt});
    if (speed > fastest) {
      fastest = speed;
      steps_for_speed(model, fastest, cfl);  // Gives up on a runaway.
    }
    if (speed * dt > dx) continue;  // Repeats the step, shorter.
    state.swap(next);
    time += dt;
  }
  require_finite(stepper.layout(), state.data());
  // How fast a front runs depends on the steps that it is taken in, so the count is tried.
  for (Model trial = model; has_front; fastest *= 1.25) {
    trial.time = {model.time.start, model.time.end, steps_for_speed(model, fastest, cfl)};
    try {
      Stepper with_count{Channel{trial, stepper.channel()}};
      march(*make_integrator(with_count), start, [](int, const double*) {});
      break;
    } catch (const StepTooLong&) {
    }
  }
  return steps_for_speed(model, fastest, cfl);
}

}  // namespace thalweg
