#include "thalweg/infer/search.hpp"

#include <fmt/format.h>

#include "thalweg/infer/grid_error.hpp"
#include "thalweg/infer/minimum.hpp"

namespace thalweg {

namespace {

/// Of the wet cells at the start.
Vector froude_numbers(const Model& model) {
  Vector numbers;
  for (const Cell<double>& water : cells_at_start(model)) {
    if (water.depth > model.scheme.thin_depth())
      numbers.push_back(abs(water.velocity) / celerity(water.depth));
  }
  return numbers;
}

/// Whether the rows that it all but ignores lie together, as blunders would not.
bool ignores_a_stretch(const OuterLoop& fit) {
  if (!fit.assumed().has_prior()) return false;
  const Misfit& misfit = fit.assumed().misfit();
  Vector places = pick(misfit.data().distances(), misfit.far_rows(fit.point().residuals).rows);
  if (places.size() < 2) return false;
  std::ranges::sort(places);
  const std::size_t half = (places.size() + 1) / 2;
  for (std::size_t k = half; k < places.size(); ++k) {
    if (places[k] - places[k - half] < judged::short_stretch * fit.problem().model.mesh.length())
      return true;
  }
  return false;
}

/// Whether its residuals are too large, or have a pattern.
bool has_structured_residuals(const OuterLoop& fit) {
  const Misfit& misfit = fit.assumed().misfit();
  return std::ranges::any_of(misfit.groups(), [&](const ErrorGroup& group) {
    if (!fit.assumed().has_prior())
      return rms(misfit.standardised(group, fit.point().residuals)) > 1e-6;
    return group.is_stated ? group.assumed() > judged::poor_misfit
                           : group.correlation > judged::systematic;
  });
}

/// Whether it is about as far from the data as its first guess. Deep, calm water hardly feels its
/// bed.
bool has_found_nothing(const Attempt& attempt) {
  const Vector& misfits = attempt.result.log.misfit;
  return attempt.fit->assumed().has_prior() && misfits.back() > 0.5 * misfits.front() &&
         std::ranges::any_of(attempt.fit->assumed().misfit().groups(), [](const ErrorGroup& group) {
           return group.correlation > judged::systematic &&
                  group.assumed() * group.typical > judged::large_scatter * group.signal;
         });
}

/// It may be a false minimum. Slow, calm rivers have shown none.
bool is_doubtful(const Attempt& attempt, bool is_long) {
  const Hyperparameters& assumed = attempt.fit->assumed();
  const Model& model = attempt.predictor.inputs.model;
  if (attempt.result.status == Status::stalled) return true;
  // A long river has calm water too, which tells n.
  const bool has_one_flow = !is_long && model.time.is_instant() && assumed.has_prior() &&
                            assumed.prior().fields().size() > 1;
  const PriorField& bed = assumed.prior().fields()[0];
  const bool is_jagged = assumed.has_prior() && bed.length.is_free &&
                         bed.length.value < judged::jagged_length * bed.spacing;
  const bool is_odd = has_one_flow || is_jagged || has_structured_residuals(*attempt.fit);
  if (is_odd && model.time.is_explicit() && !model.time.is_instant()) return true;
  if (!is_odd && !assumed.has_prior()) return false;
  const Vector froude = froude_numbers(model);
  if (is_odd) return max_abs(froude) > (has_one_flow ? judged::swift_survey : judged::swift_flow);
  return model.initial.is_steady && max_abs(froude) > judged::nearly_critical &&
         std::ranges::min(froude) < 1;
}

/// For each row, the square of the larger of the two fits' grid errors.
Vector grid_variances(const OuterLoop& one, const OuterLoop& other) {
  Vector variances(one.point().residuals.size());
  for (const OuterLoop* fit : {&one, &other}) {
    const Vector errors =
        grid_error(fit->problem(), fit->predictor(), fit->point().x, fit->point().residuals);
    for (std::size_t row = 0; row < errors.size(); ++row)
      variances[row] = max(variances[row], square(errors[row]));
  }
  return variances;
}

/// -2 log of the ratio of their likelihoods. If either is poor, both are held to the errors of the
/// closer one: those that a false minimum assumes would excuse anything. Otherwise each has its
/// own, or the one that had fitted the noise would win.
double excess_misfit(const OuterLoop& of, const OuterLoop& over) {
  const Misfit* first = &of.assumed().misfit();
  const Misfit* second = &over.assumed().misfit();
  if (has_structured_residuals(of) || has_structured_residuals(over) || !of.assumed().has_prior()) {
    const Vector& residuals = over.point().residuals;
    first = second = first->value(residuals) > second->value(residuals) ? first : second;
  }
  // A gauge under a jump is far off in the best of fits. It must not decide for one that has bent
  // its bed to move the jump, so each row counts only as far as the grid resolves it.
  const Vector of_grid = grid_variances(of, over);
  const Vector weights = second->weights(Vector(of_grid.size()));
  Vector resolved = times(weights, of_grid);
  for (double& share : resolved) share = 1 / sqrt(1 + share);
  return first->deviance(times(resolved, of.point().residuals)) -
         second->deviance(times(resolved, over.point().residuals));
}

}  // namespace

Search::Search(const Problem& problem, const Experiment& experiment, const UnknownSpace& space,
               Runs& runs)
    : problem_{problem}, experiment_{experiment}, space_{space}, runs_{runs} {
  best = runs.next(problem, experiment, space);
  if (problem.optimizer == Optimizer::descent || !problem.unknowns.bed() ||
      best->result.status == Status::max_iterations)
    return;
  later_ = problem;
  later_.max_iterations = judged::further_iterations;
  later_.first_splines = fine_splines(problem);
  if (has_found_nothing(*best)) try_from({.lowering = -judged::raising});
  if (ignores_a_stretch(*best->fit))
    try_from({.splines = problem.model.mesh.cells, .trusts_all_rows = true});
  for (int number = 0; confirmations_ < judged::confirmations && starts_ < problem.most_starts &&
                       is_doubtful(*best, experiment.stretches != nullptr);
       ++number)
    try_from(further_start(number));
}

void Search::try_from(const ContinuationStart& continuation) {
  if (starts_ >= problem_.most_starts) return;
  try {
    Vector x = continuation.start(*best->fit, experiment_.time);
    if (x.empty()) return;
    runs_.monitor.on_stage(fmt::format("start {}, in case this is a local minimum", ++starts_));
    // That a poor fit leads back to itself is no reason to trust it.
    const bool may_confirm =
        continuation.from != ContinuationStart::From::best || !has_structured_residuals(*best->fit);
    compare(start_again(continuation, std::move(x)), may_confirm);
  } catch (const SolveError&) {  // This start has no flow; another may.
  }
}

std::unique_ptr<Attempt> Search::start_again(const ContinuationStart& continuation, Vector x) {
  Problem easier = continuation.eased(later_);
  const Observations& data = *experiment_.fitted;
  const auto fit_to = [&](const Experiment& experiment) {
    x = runs_.next(easier, experiment, space_, {.arrays = {{"x", space_.domain.bounds.clamp(x)}}})
            ->fit->point()
            .x;
    easier.first_splines = 2 * continuation.splines;
  };
  // In the first half of the time, waves have had less of it to get out of step.
  const double half = std::midpoint(experiment_.time.start, data.t.back());
  std::vector<std::size_t> rows(std::ranges::upper_bound(data.t, half) - data.t.begin());
  std::iota(rows.begin(), rows.end(), 0);
  if (!rows.empty() && rows.size() < data.size()) {
    Experiment early = experiment_;
    early.fitted = std::make_shared<Observations>(data.pick(rows));
    fit_to(early);
  }
  fit_to(experiment_);
  std::unique_ptr<Attempt> attempt =
      runs_.next(later_, experiment_, space_, {.arrays = {{"x", x}}});
  if (attempt->result.status == Status::max_iterations) {
    attempt->result.status = Status::stalled;
    attempt->result.message = "a further start fits better than the first, but does not settle";
    attempt->result.progress.reset();
  }
  return attempt;
}

void Search::compare(std::unique_ptr<Attempt> other, bool may_confirm) {
  OuterLoop& ours = *best->fit;
  OuterLoop& theirs = *other->fit;
  const Minimum old{ours};
  const Minimum found{theirs};
  const double excess = excess_misfit(theirs, ours) + found.occam_factor - old.occam_factor;
  const Vector apart = plus(theirs.point().x, -1, ours.point().x);
  double distance = 0;  // in standard deviations of the difference
  for (std::size_t i = 0; i < apart.size(); ++i)
    distance = max(distance, abs(apart[i]) / sqrt(old.variances[i] + found.variances[i] + 1e-12));
  // A walk along an open ridge passes all the places on it.
  const Ridge ridge = ours.assumed().ridge();
  const bool is_same = distance < judged::same_minimum ||
                       (ridge != Ridge::none && ridge == theirs.assumed().ridge());
  const bool is_close = judged::trust_in_rivals * abs(excess) < judged::decisive_cost;
  if (may_confirm && is_same && is_close) ++confirmations_;
  if (excess < 0) {
    std::swap(best, other);
    if (!is_close) confirmations_ = 0;
    if (!is_same) rival.reset();
  }
  const double share = 1 / (1 + std::exp(0.5 * judged::trust_in_rivals * abs(excess)));
  if (!is_same && ours.assumed().has_prior() && is_close && (!rival || share > rival_share)) {
    rival = std::move(other);
    rival_share = share;
  }
}

Result Search::result() const {
  Result all = best->result;
  all.starts = starts_;
  if (rival) all.rival_share = rival_share;
  return all;
}

}  // namespace thalweg
