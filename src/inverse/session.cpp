#include "thalweg/inverse/session.hpp"

#include <fmt/format.h>

#include "thalweg/inverse/twin.hpp"

namespace thalweg {
namespace {

template <class Log, class Visit>
void for_each_log(Log& log, Visit visit) {
  visit("misfit_history", log.misfit);
  visit("manning_history", log.manning);
  visit("bed_error_history", log.bed_error);
  visit("bed_history", log.beds);
  visit("answers", log.answers);
}

template <class Counts, class Visit>
void for_each_count(Counts& work, Visit visit) {
  visit("forward_solves", work.forward_solves);
  visit("adjoint_solves", work.adjoint_solves);
  visit("tangent_solves", work.tangent_solves);
}

bool starts_with_supercritical_inflow(const Model& model) {
  const StateLayout layout{model.grid.cells};
  const AlignedVector state = Start{model}.state();
  const auto enters_fast = [&](int cell, double inward) {
    const double area = layout.area(state.data())[cell];
    return inward * layout.discharge(state.data())[cell] >
           area * celerity(model.section(cell).depth(area));
  };
  return enters_fast(0, 1) || enters_fast(layout.cells - 1, -1);
}

}  // namespace

Session::Session(const Problem& problem, const Monitor& monitor)
    : problem{problem},
      model{problem.model},
      surface_factor{problem.surface_factor},
      parameters{problem},
      monitor_{monitor},
      observations_{problem.observations} {
  std::optional<double> cfl;
  if (model.time.steps == 0) {
    cfl = problem.cfl;
    model.time.steps = steps_for_run(model, *cfl);
  }
  if (problem.twin)
    observations_ = std::make_shared<Observations>(observe_twin(*problem.twin, model, cfl));
  if (!problem.holdout.empty()) hold_out_gauges();
  first_steps_ = model.time.steps;
  resumed().get("steps", model.time.steps);
  map_.emplace(model, *observations_, problem.memory, work);
  if (problem.gradient == Gradient::continuous) {
    const bool copies =
        problem.optimizer == Optimizer::descent && starts_with_supercritical_inflow(model);
    adjoint_ends_ = problem.paper.adjoint_ends.value_or(copies ? AdjointEnds::copy
                                                               : AdjointEnds::characteristic);
  }
}

void Session::hold_out_gauges() {
  const Observations& all = *observations_;
  Vector places;
  for (const double wanted : problem.holdout) places.push_back(nearest_gauge(all, wanted));
  std::array<std::vector<std::size_t>, 2> rows;
  for (std::size_t row = 0; row < all.size(); ++row)
    rows[std::ranges::count(places, all.x[row]) > 0 ? 1 : 0].push_back(row);
  if (rows[0].empty()) throw SolveError("observations.holdout leaves no data to fit");
  held_out_ = all.pick(rows[1]);
  observations_ = std::make_shared<Observations>(all.pick(rows[0]));
}

void Session::move_to(View x) {
  parameters.write(x, model);
  if (const Part surface = parameters.columns().surface)
    surface_factor = std::exp(x[surface.first]);
}

Sensitivity Session::pull_back(View observed_seeds, const StateVisitor& visit) {
  const Vector seeds = as_observed({observed_seeds.begin(), observed_seeds.end()});
  if (problem.gradient == Gradient::discrete) return map_->pull_back(seeds, visit);
  return map_->pull_back_continuous(seeds, adjoint_ends_, problem.paper.initial_term, visit);
}

bool Session::step_is_tight() const {
  // An exact twin has to keep the steps that made its data.
  return problem.model.time.steps == 0 && !problem.is_exact_twin() &&
         map_->courant() > 0.25 * (3 + problem.cfl);
}

bool Session::shorten_step_if_needed() {
  if (!step_is_tight()) return false;
  model.time.steps =
      static_cast<int>(min(std::ceil(model.time.steps * map_->courant() / problem.cfl), max_steps));
  map_.emplace(model, *observations_, problem.memory, work);
  return true;
}

Vector Session::residuals(FlowMap::Keep keep) {
  Vector values = as_observed(map_->predict(keep));
  add_scaled(values, -1, observations_->value);
  return values;
}

const Record& Session::resumed() const {
  static const Record nothing;
  return monitor_.resume != nullptr ? *monitor_.resume : nothing;
}

void Session::begin(View residuals, const Record& state) {
  if (monitor_.resume == nullptr) return log_iterate(residuals, state);
  for_each_log(log, [&](const char* name, Vector& values) { resumed().get(name, values); });
  for_each_count(work, [&](const char* name, long& count) { resumed().get(name, count); });
  if (rms(residuals) != log.misfit.back())
    notify(
        "this processor rounds differently from the one that saved it; it continues from its saved "
        "iterate");
  mark(resumed());
}

void Session::mark(Record state) {
  mark_ = std::move(state);
  mark_.put("iterations", iterations());
  mark_.put("steps", model.time.steps);
  mark_.put("answer_count", log.answers.size());
  for_each_count(work, [&](const char* name, long count) { mark_.put(name, count); });
  if (monitor_.on_progress) monitor_.on_progress([this] { return progress(); });
}

Record Session::progress() const {
  Record all = mark_;
  for_each_log(log, [&](const char* name, const Vector& values) { all.put(name, values); });
  all.put("centres", model.grid.centres());
  all.arrays["answers"].resize(static_cast<std::size_t>(mark_.number("answer_count")));
  return all;
}

void Session::record_history(Record& result) const {
  for_each_log(log, [&](const char* name, const Vector& values) { result.put(name, values); });
  for_each_count(work, [&](const char* name, long count) { result.put(name, count); });
  result.arrays.erase("answers");
  result.put("iterations", iterations());
}

void Session::notify(const std::string& text) const {
  if (monitor_.on_notice) monitor_.on_notice(text);
}

void Session::log_iterate(View residuals, Record state) {
  log.misfit.push_back(rms(residuals));
  log.manning.push_back(mean(model.manning));
  if (problem.twin) log.bed_error.push_back(max_abs(plus(model.bed, -1, problem.twin->bed)));
  if (problem.output.details && problem.unknowns.bed)
    log.beds.insert(log.beds.end(), model.bed.begin(), model.bed.end());
  mark(std::move(state));
  if (!monitor_.on_iteration) return;
  monitor_.on_iteration({iterations(), log.misfit.back(), log.manning.back(),
                         problem.twin ? log.bed_error.back() : NAN});
}

std::optional<Stop> Session::limit_reached() const {
  if (iterations() < problem.max_iterations) return std::nullopt;
  return Stop{Status::max_iterations,
              fmt::format("reached the limit of {} iterations", problem.max_iterations)};
}

}  // namespace thalweg
