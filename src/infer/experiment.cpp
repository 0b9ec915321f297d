#include "thalweg/infer/experiment.hpp"

#include <utility>

#include "thalweg/core/random.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/predict/sampler.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {

namespace {

/// Explicit steps are shared, the truth's cut as finely as its cells. So are implicit ones on the
/// same cells, or the truth could not be fitted exactly.
void share_steps(Model& truth, Model& model, const StepWishes& wishes) {
  const int refine = truth.mesh.cells / model.mesh.cells;
  truth.scheme.accuracy = step_accuracy(model) / square(refine);
  if (model.time.is_explicit()) truth.scheme.stepping = Stepping::explicit_steps;
  truth.time = choose_steps(truth, wishes);
  if (refine > 1 && !model.time.is_explicit()) return;
  if (!truth.time.is_explicit()) {
    const TimeGrid own = std::exchange(model.time, truth.time);
    try {
      march(model, [](int, const double*) {});
      return;
    } catch (const StepTooLong&) {
      if (model.rules) throw;
      model.time = own;
      truth.time = {own.start, own.end, steps_for_run(truth, wishes.cfl)};
    }
  }
  const int own = model.time.is_explicit() ? model.time.steps : steps_for_run(model, wishes.cfl);
  model.time = {model.time.start, model.time.end,
                std::max(own, (truth.time.steps + refine - 1) / refine)};
  if (model.time.steps > max_steps / refine)
    throw SolveError("the twin's truth needs too many steps; lower twin.refine");
  truth.time = model.time.refined(refine);
}

Observations observe_truth(const Twin& twin, Model& model, const StepWishes& wishes) {
  Model truth = twin.truth;
  truth.heartbeat = model.heartbeat;
  truth.scheme.stepping = model.scheme.stepping;
  if (truth.time.steps == 0) {
    share_steps(truth, model, wishes);
  } else if (1.0 * model.time.steps * truth.mesh.cells / model.mesh.cells > max_steps) {
    throw SolveError("the twin's truth needs too many steps; lower twin.refine");
  } else {
    truth.time = model.time.refined(truth.mesh.cells / model.mesh.cells);
  }

  Vector times = model.time.is_instant() ? Vector{model.time.start} : twin.times;
  for (int step = 1; twin.times.empty() && step <= model.time.steps; ++step)
    times.push_back(model.time.time(step));
  Observations data = Observations::on_grid(
      times, twin.kinds, twin.gauges.empty() ? model.mesh.places() : twin.gauges);
  data.value = with_surface_factor(data, sample_flow(truth, data), twin.surface_factor);
  for (std::size_t i = 0; i < data.size(); ++i) data.error[i] = twin.errors[index_of(data.kind[i])];

  return data;
}

/// If the step is not fixed, it may change the model's steps.
std::shared_ptr<const ObservedTruth> observe_twin(const Twin& twin, Model& model,
                                                  const StepWishes& wishes) {
  const auto last = twin.last_observed ? twin.last_observed : std::make_shared<ObservedTruth>();
  if (const TimeGrid asked = model.time; asked != last->asked || last->data.size() == 0) {
    const Team::Membership alone{nullptr};  // Others may have it from an earlier member.
    Observations clean = observe_truth(twin, model, wishes);
    *last = {asked, model.time, std::move(clean)};
  }
  model.time = last->shared;
  return last;
}

/// Steady flows are solved at the instants alone, and a mark is left by the highest.
void add_peaks_of_series(const Model& model, Vector& instants) {
  if (model.scheme.stepping != Stepping::steady) return;
  const std::vector<Event> whole{{"", model.time.start, model.time.end}};
  for (const Event& event : model.events.empty() ? whole : model.events) {
    for (const Node& node : model.nodes) {
      for (const Curve* series : {&node.discharge, &node.level}) {
        if (const Part own = event.among(series->knots))
          instants.push_back(*std::ranges::max_element(own.of(series->knots), {}, *series));
      }
    }
  }
  std::ranges::sort(instants);
}

bool starts_with_supercritical_inflow(const Model& model) {
  const StateLayout layout{model.mesh.cells};
  const AlignedVector state = Start{model}.state();
  const auto enters_fast = [&](int cell, double inward) {
    const double area = layout.area(state.data())[cell];
    return inward * layout.discharge(state.data())[cell] >
           area * celerity(model.rectangle(cell).depth(area));
  };
  return enters_fast(0, 1) || enters_fast(layout.cells - 1, -1);
}

}  // namespace

Experiment::Experiment(const Problem& problem)
    : wishes{problem.cfl, problem.twin ? problem.twin->times : problem.observations->instants()},
      fitted{problem.observations} {
  Model model = problem.model;
  if (problem.unknowns.inflow())
    wishes.corners = model.nodes[problem.unknowns.inflow_node].discharge.knots;
  if (problem.unknowns.lateral()) wishes.corners = model.laterals[0].discharge.knots;
  if (fitted && !fitted->peak_since.empty()) add_peaks_of_series(model, wishes.instants);
  model.time = choose_steps(model, wishes);
  // Making a twin's data is no part of the inversion, and members may share it.
  model.work = std::make_shared<Work>();
  if (problem.twin) {
    truth_ = observe_twin(*problem.twin, model, wishes);
    add_noise(*problem.twin, problem.twin->seed);
  }
  time = model.time;
  if (!problem.holdout.empty()) hold_out(problem);
  if ((problem.unknowns.bed() || problem.unknowns.manning_profile()) && !problem.is_exact_twin() &&
      problem.optimizer != Optimizer::descent && problem.forms_jacobian.value_or(true)) {
    if (std::optional<Stretches> felt = Stretches::felt_by(*fitted, model, problem.memory))
      stretches = std::make_shared<Stretches>(std::move(*felt));
  }
}

void Experiment::add_noise(const Twin& twin, std::uint64_t seed) {
  Observations data = truth_->data;
  if (twin.noise > 0) {
    const std::array<double, 4> sizes = signal_sizes(data, twin.truth);
    Random random{seed};
    for (std::size_t i = 0; i < data.size(); ++i)
      data.value[i] += twin.noise * sizes[index_of(data.kind[i])] * random.normal();
  }
  fitted = std::make_shared<Observations>(std::move(data));
}

void Experiment::hold_out(const Problem& problem) {
  std::vector<Place> places;
  places.reserve(problem.holdout.size());
  for (const Place wanted : problem.holdout) places.push_back(nearest_gauge(*fitted, wanted));
  std::array<std::vector<std::size_t>, 2> rows;
  for (std::size_t row = 0; row < fitted->size(); ++row)
    rows[std::ranges::count(places, fitted->place(row)) > 0 ? 1 : 0].push_back(row);
  if (rows[0].empty()) throw SolveError("observations.holdout leaves no data to fit");
  held_out = fitted->pick(rows[1]);
  fitted = std::make_shared<Observations>(fitted->pick(rows[0]));
}

Predictor make_predictor(const Problem& problem, const Experiment& experiment,
                         ParameterMap columns) {
  Inputs inputs{problem.model, problem.surface_factor};
  inputs.model.time = experiment.time;
  Predictor::Options options{problem.memory};
  // An exact twin has to keep the steps that made its data.
  if (problem.model.time.steps == 0 && !problem.is_exact_twin()) options.wishes = experiment.wishes;
  if (problem.gradient == Gradient::continuous) {
    const bool copies =
        problem.optimizer == Optimizer::descent && starts_with_supercritical_inflow(problem.model);
    options.continuous = {problem.paper.adjoint_ends.value_or(
                              copies ? AdjointBoundaries::copy : AdjointBoundaries::characteristic),
                          problem.paper.initial_term};
  }
  return {std::move(inputs), *experiment.fitted, std::move(columns), options};
}

}  // namespace thalweg
