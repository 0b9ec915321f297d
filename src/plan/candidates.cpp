#include "thalweg/plan/candidates.hpp"

#include <fmt/format.h>

#include "thalweg/infer/objective.hpp"
#include "thalweg/predict/local_rows.hpp"

namespace thalweg {
namespace {

bool is_gauge(Kind kind) { return kind == Kind::level || kind == Kind::depth; }

/// The times of a kind's readings, and how many readings each stands for.
struct Schedule {
  Schedule(Kind kind, const TimeGrid& window, const Observations& data, const Vector& asked)
      : times{asked} {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < data.size(); ++row) {
      if (data.kind[row] == kind) rows.push_back(row);
    }
    if (times.empty())
      times = (is_gauge(kind) && !rows.empty() ? data.pick(rows) : data).instants();
    if (times.empty())
      times = window.is_instant() ? Vector{window.start} : linspace(window.start, window.end, 13);
    const std::size_t most = is_gauge(kind) ? 16 : asked.empty() ? 5 : times.size();
    if (times.size() <= most) return;
    readings = static_cast<double>(times.size()) / static_cast<double>(most);
    Vector few;
    for (std::size_t k = 0; k < most; ++k)
      few.push_back(times[k * (times.size() - 1) / (most - 1)]);
    times = std::move(few);
    if (!is_gauge(kind)) readings = 1;
  }

  Vector times;
  double readings = 1;
};

struct Slot {
  int candidate;
  int reading;
};

}  // namespace

Candidate sounding_at(const Problem& problem, int unknowns, Place at, double error) {
  Candidate sounding{std::nullopt, at, NAN, {1, unknowns}};
  distribute(sounding.slopes[0], problem.model.mesh.locate(at), 1 / error);
  return sounding;
}

std::vector<Vector> peak_slopes(const Problem& problem, ParameterMap columns, View x,
                                const Scenario& scenario) {
  constexpr std::size_t most_places = 16;  // Each takes an adjoint solve, and neighbours are alike.
  const Observations none;
  Predictor fitted{{problem.model, problem.surface_factor}, none, std::move(columns), {}};
  fitted.move_to(x);
  const OutputRequest& output = scenario.problem.output;
  Model model = scenario.applied_to(fitted.inputs, nullptr);
  model.time = choose_steps(model, {scenario.problem.cfl, output.times});
  Observations peaks;
  for (const double k : linspace(0, static_cast<double>(output.gauges.size() - 1),
                                 std::min(output.gauges.size(), most_places))) {
    peaks.add(Kind::level, output.gauges[std::lround(k)], output.times.back(), 0, 0);
    peaks.mark_peak(output.times.front());
  }
  FlowMap map{model, peaks, problem.memory};
  map.pulled_inputs = fitted.columns.inputs();
  map.predict(FlowMap::Keep::states);
  std::vector<Vector> slopes;
  for (std::size_t row = 0; row < peaks.size(); ++row) {
    Vector seeds(peaks.size());
    seeds[row] = 1;
    const Sensitivity gradient = map.pull_back(seeds);
    Sensitivity of_river{fitted.inputs.model, map.pulled_inputs};
    for (const Input input : of_river.chosen().inputs()) {
      if (input.is_by_cell() || input.kind == Input::loss || scenario.keeps(input))
        std::ranges::copy(
            gradient[input].first(std::min(gradient[input].size(), of_river[input].size())),
            of_river[input].begin());
    }
    slopes.push_back(
        times(fitted.columns.chain(x), fitted.columns.reduce(of_river, fitted.inputs)));
  }
  return slopes;
}

std::vector<Candidate> list_candidates(Problem problem, const UnknownSpace& space, View x,
                                       const Observations& data, const PlanRequest& request) {
  const int unknowns = space.columns.count();
  std::vector<Schedule> schedules;
  double readings = request.has_soundings ? 1 : 0;
  for (const Kind kind : request.kinds)
    readings += static_cast<double>(
        schedules.emplace_back(kind, problem.model.time, data, request.times).times.size());
  if (const double bytes = 16 * readings * static_cast<double>(request.places.size()) * unknowns;
      bytes > problem.memory)
    throw SolveError(
        fmt::format("these candidates need {:.0f} MB; give fewer plan.places or plan.times, or "
                    "raise inversion.memory",
                    bytes / 1e6));

  std::vector<Candidate> all;
  for (std::size_t k = 0;
       request.has_soundings && problem.unknowns.bed() && k < request.places.size(); ++k)
    all.push_back(sounding_at(problem, unknowns, request.places[k], request.sounding_error));
  Observations rows;
  std::vector<Slot> slots;
  Vector weights;
  for (std::size_t k = 0; k < request.kinds.size(); ++k) {
    const Kind kind = request.kinds[k];
    const Vector& times = schedules[k].times;
    const int count = is_gauge(kind) ? static_cast<int>(times.size()) : 1;
    for (const Place place : request.places) {
      for (int j = 0; j < std::ssize(times); ++j) {
        if (j % count == 0)
          all.push_back({kind, place, count > 1 ? NAN : times[j], {count, unknowns}});
        rows.add(kind, place, times[j], 0, 0);
        slots.push_back({static_cast<int>(all.size()) - 1, j % count});
        weights.push_back(sqrt(schedules[k].readings));
      }
    }
  }
  if (rows.size() == 0) return all;

  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) {
    return std::pair{rows.t[row], rows.kind[row]};
  });
  problem.observations = std::make_shared<Observations>(rows.pick(order));
  problem.twin.reset();
  problem.holdout.clear();
  problem.gradient = Gradient::discrete;
  const Experiment experiment{problem};
  ParameterMap columns = space.columns;
  for (Latent& term : columns.latents) term.pattern.clear();  // Those are of the fitted rows.
  Predictor predictor = make_predictor(problem, experiment, std::move(columns));
  predictor.move_to(x);
  predictor.choose_steps_anew();
  Observations flow = *problem.observations;
  const Vector residuals = predictor.residuals(FlowMap::Keep::nothing);
  flow.value = plus(residuals, 1, predictor.data().value);
  const std::array<double, 4> sizes = signal_sizes(flow, predictor.inputs.model);
  const Basis basis{space.columns, fine_splines(problem), experiment.stretches.get()};
  std::optional<LocalRows> local;
  if (experiment.stretches) local.emplace(space.columns, basis, *experiment.stretches, flow);
  predictor.jacobian(x, residuals, basis, {0, basis.count()}, [&](std::size_t row, View entries) {
    const std::size_t kind = index_of(flow.kind[row]);
    const double usual = (is_gauge(flow.kind[row]) ? 0.01 : 0.03) * sizes[kind];
    const double error =
        (request.errors[kind] > 0 ? request.errors[kind] : max(usual, 1e-9)) / weights[order[row]];
    const Slot slot = slots[order[row]];
    Candidate& candidate = all[slot.candidate];
    std::ranges::copy(
        scaled(local ? local->expand(row, entries) : basis.expand(entries), 1 / error),
        candidate.slopes[slot.reading].begin());
    if (is_gauge(flow.kind[row])) candidate.datum_error = request.datum_error / error;
  });
  return all;
}

}  // namespace thalweg
