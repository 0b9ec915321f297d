#include "thalweg/infer/progress.hpp"

#include <fmt/format.h>

#include "thalweg/infer/kept_jacobian.hpp"

namespace thalweg {
namespace {

template <class Log, class Visit>
void for_each_log(Log& log, Visit visit) {
  visit("misfit_history", log.misfit);
  visit("manning_history", log.manning);
  visit("bed_error_history", log.bed_error);
  visit("bed_history", log.beds);
}

}  // namespace

void save_counts(const Work& work, Record& state) {
  for (const auto& [name, count] : Work::kinds()) state.put(name, work.*count);
}

void restore_counts(const Record& state, Work& work) {
  for (const auto& [name, count] : Work::kinds()) state.get(name, work.*count);
}

void Progress::begin(View residuals, const Record& state) {
  const Record& saved = monitor_.resume;
  if (!saved.numbers.contains("iterations")) return log_iterate(residuals, state);
  for_each_log(log_, [&](const char* name, Vector& values) { saved.get(name, values); });
  restore_counts(saved, *problem_.model.work);
  saved.get("answers", evaluations);
  if (rms(residuals) != log_.misfit.back()) {
    monitor_.on_notice(
        "this processor or release rounds differently from the one that saved it; it continues "
        "from its saved iterate");
  }
  mark(saved);
}

void Progress::log_iterate(View residuals, Record state) {
  const Model& model = predictor_.inputs.model;
  log_.misfit.push_back(rms(residuals));
  log_.manning.push_back(model.mesh.mean(predictor_.inputs.manning_without_latents()));
  if (problem_.twin) log_.bed_error.push_back(max_abs(plus(model.bed, -1, problem_.twin->bed)));
  if (problem_.output.details && problem_.unknowns.bed())
    log_.beds.insert(log_.beds.end(), model.bed.begin(), model.bed.end());
  mark(std::move(state));
  monitor_.on_iteration(log_);
}

void Progress::mark(Record state) {
  mark_ = std::move(state);
  mark_.put("iterations", iterations());
  save_steps(predictor_.inputs.model.time, mark_);
  mark_.put("answer_count", evaluations.size());
  save_counts(*problem_.model.work, mark_);
  monitor_.on_progress([this] { return checkpoint(); });
}

Record Progress::checkpoint() const {
  Record all = mark_;
  for_each_log(log_, [&](const char* name, const Vector& values) { all.put(name, values); });
  all.put("centres", problem_.model.mesh.centres());
  if (problem_.unknowns.inflow_follows_levels) all.put("inflow_follows_levels", 1);
  all.put("answers", evaluations);
  all.arrays["answers"].resize(static_cast<std::size_t>(mark_.number("answer_count")));
  return all;
}

std::optional<Stop> Progress::limit_reached() const {
  if (iterations() < problem_.max_iterations) return std::nullopt;
  return Stop{Stop::Reason::max_iterations,
              fmt::format("reached the limit of {} iterations", problem_.max_iterations)};
}

Result Progress::result(const Stop& stop) const {
  Result result{.status = static_cast<Status>(stop.reason),
                .message = stop.message,
                .iterations = static_cast<double>(iterations()),
                .log = log_};
  if (result.status == Status::max_iterations && limit_reached()) result.progress = checkpoint();
  return result;
}

Result preview(const Record& progress) {
  Result result{.status = Status::pending,
                .iterations = progress.number("iterations"),
                .x = progress.array("centres")};
  for_each_log(result.log, [&](const char* name, Vector& values) { progress.get(name, values); });
  return result;
}

}  // namespace thalweg
