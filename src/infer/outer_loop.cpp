#include "thalweg/infer/outer_loop.hpp"

#include <utility>

#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {
namespace {

/// The usual damping would hold back the weak directions, which are all that is left to fit.
constexpr double damping_near_minimum = 1e-9;

}  // namespace

OuterLoop::OuterLoop(const Problem& problem, const Experiment& experiment,
                     const UnknownSpace& space, Predictor& predictor)
    : problem_{problem},
      space_{space},
      predictor_{predictor},
      assumed_{first_hyperparameters(problem, experiment, space, predictor.inputs.model)},
      objective_{problem, experiment, space, predictor, assumed_} {}

Stop OuterLoop::minimise(Progress& progress, const Monitor& monitor) {
  const Record& saved = monitor.resume;
  const auto optimiser = problem_.optimizer == Optimizer::tao
                             ? make_tao(saved, progress.evaluations, saved.number("iterations") > 0)
                             : make_gauss_newton(saved);
  const Objective::Need need = optimiser->need(objective_);
  Vector x = space_.domain.bounds.clamp(space_.first_guess);
  saved.get("x", x);
  assumed_.restore(saved);
  const bool starts_coarse = problem_.optimizer == Optimizer::gauss_newton &&
                             need == Objective::Need::value && assumed_.has_prior() &&
                             !saved.numbers.contains("iterations");
  if (starts_coarse)
    objective_.jacobian.set_splines(std::min(problem_.first_splines, fine_splines(problem_)));
  objective_.jacobian.restore(saved);
  if (saved.arrays.contains("pin"))
    objective_.pin = {saved.array("pin"), saved.number("pinned_at")};
  point_ = objective_.evaluate(std::move(x), need);
  Record first;
  if (saved.numbers.contains("damping")) first.put("damping", saved.number("damping"));
  progress.begin(point_.residuals, with_own_state(std::move(first), point_));

  Round round{.on_iterate =
                  [&](const Point& point, Record state, const std::optional<Stop>& last) {
                    if (last) state.put("converged", last->message);
                    predictor_.move_to(point.x);
                    progress.log_iterate(point.residuals, with_own_state(std::move(state), point));
                    return last ? last : progress.limit_reached();
                  },
              .on_close = [&] { go_on_from_close_fit(); },
              .is_outdated =
                  [&](View origin, View at) {
                    return space_.needs_rescaling(origin, at) || predictor_.step_is_tight();
                  },
              .on_notice = monitor.on_notice};
  std::optional<Stop> stop = Stop::if_exact(objective_, point_);
  if (saved.texts.contains("converged")) stop = Stop::converged(saved.text("converged"));
  if (!stop) stop = progress.limit_reached();
  while (!stop) {
    if (optimiser->prepare(objective_, point_)) {
      // Derivatives are those of the last evaluation, which may have been a rejected trial.
      if (!objective_.was_last_evaluated_at(point_)) point_ = objective_.evaluate(point_.x, need);
      if (predictor_.shorten_step_if_tight() ||
          (assumed_.is_first_close_fit() && predictor_.choose_steps_again()))
        solve_again(need);
      update_hyperparameters();
    }
    round.aim = assumed_.aim();
    predictor_.forget_failures();
    stop = optimiser->run(objective_, point_, data_, round);
    if (stop && stop->reason == Stop::Reason::stalled && predictor_.steps_have_failed()) {
      predictor_.move_to(point_.x);
      if (!predictor_.make_steps_safer()) break;
      solve_again(need);
      stop.reset();
    }
  }
  if (!objective_.was_last_evaluated_at(point_)) point_ = objective_.evaluate(point_.x, need);
  if (objective_.pin || (data_ && !data_->formed && !data_->local))
    data_.reset();  // Its products need the point's states.
  objective_.pin.reset();
  return *stop;
}

bool OuterLoop::is_coarse() const {
  const Basis& basis = objective_.jacobian.basis();
  return !basis.is_whole() && basis.splines() < fine_splines(problem_);
}

void OuterLoop::go_on_from_close_fit() {
  const auto is_white = [](const ErrorGroup& group) { return group.correlation == 1; };
  const bool has_more_form =
      is_coarse() && !std::ranges::all_of(assumed_.misfit().groups(), is_white);
  if (is_coarse()) {
    const int finer = 3 * objective_.jacobian.basis().splines();
    objective_.jacobian.set_splines(
        has_more_form && 2 * finer < fine_splines(problem_) ? finer : fine_splines(problem_));
  }
  if (!has_more_form) assumed_.advance_stage();
}

void OuterLoop::solve_again(Objective::Need need) {
  objective_.jacobian.forget();
  data_.reset();
  point_ = objective_.evaluate(point_.x, need);
}

void OuterLoop::adopt() {
  point_ =
      objective_.evaluate(space_.columns.read(predictor_.inputs), objective_.need_to_linearise);
  assumed_.advance_stage();
  update_hyperparameters();
  objective_.pin.reset();
}

void OuterLoop::update_hyperparameters() {
  if (is_coarse() && assumed_.has_lingered())
    objective_.jacobian.set_splines(fine_splines(problem_));
  const std::optional<FitObjective::Pin> pin = std::exchange(objective_.pin, std::nullopt);
  data_ = assumed_.update(
      point_,
      {[&] { return objective_.linearise(point_); },
       [&](View seeds) { return objective_.jacobian.transposed(point_, seeds); },
       [&](Ridge ridge) { return place_on(ridge, predictor_, point_.x).gradient; },
       [&](View weights) { return predictor_.log_depth(point_.x, weights).second; }},
      problem_.model.heartbeat);
  if (assumed_.ridge() != Ridge::none) {
    objective_.pin =
        data_ ? FitObjective::Pin::at(point_.x, place().gradient, held_within(point_.x.size()))
              : pin;
    data_.reset();
  }
  point_.value = objective_.value_at(point_);
  KeptJacobian& jacobian = objective_.jacobian;
  if (!jacobian.basis().is_whole() &&
      assumed_.finest_detail() > judged::full_basis * jacobian.basis().splines())
    jacobian.set_splines(2 * jacobian.basis().splines());
}

void OuterLoop::move_to(Vector x, Prior prior) {
  assumed_.set_prior(std::move(prior));
  objective_.pin.reset();
  data_.reset();
  point_ =
      objective_.evaluate(space_.domain.bounds.clamp(std::move(x)), objective_.need_to_linearise);
}

void OuterLoop::hold(FitObjective::Pin pin) {
  objective_.pin = std::move(pin);
  data_.reset();
  point_.value = objective_.value_at(point_);
}

void OuterLoop::refit(Vector x, Prior prior, FitObjective::Pin pin) {
  move_to(std::move(x), std::move(prior));
  hold(std::move(pin));
  const auto optimiser = make_gauss_newton({.numbers = {{"damping", damping_near_minimum}}});
  const Round round{.on_iterate = [](const Point&, const Record&, const std::optional<Stop>& last) {
    return last;
  }};
  for (int iteration = 0; iteration < judged::few_iterations; ++iteration) {
    if (optimiser->run(objective_, point_, data_, round)) break;
  }
  data_.reset();
  if (!objective_.was_last_evaluated_at(point_))
    point_ = objective_.evaluate(point_.x, objective_.need_to_linearise);
}

const Linearisation& OuterLoop::linearisation() {
  if (!objective_.was_last_evaluated_at(point_) ||
      (!data_ && objective_.need_to_linearise == Objective::Need::products))
    point_ = objective_.evaluate(point_.x, objective_.need_to_linearise);
  if (!data_) data_ = objective_.linearise(point_);
  return *data_;
}

Vector OuterLoop::pull_of(View change) {
  return objective_.jacobian.transposed(point_,
                                        times(assumed_.misfit().weights(point_.residuals), change));
}

Record OuterLoop::state() const {
  Record state{.arrays = {{"x", point_.x}}};
  assumed_.save(state);
  save_latent_terms(space_.columns, state);
  save_steps(predictor_.inputs.model.time, state);
  return state;
}

Record OuterLoop::start_in(const UnknownSpace& whole) const {
  // A long river's evidence has one sharp peak, which is costly to reach from afar.
  Record state = assumed_.reopened(objective_.jacobian.is_local());
  state.put("x", whole.columns.with_latents(point_.x, whole.first_guess));
  state.put("damping", damping_near_minimum);
  state.put("splines", objective_.jacobian.basis().splines());
  save_steps(predictor_.inputs.model.time, state);
  return state;
}

Record OuterLoop::with_own_state(Record state, const Point& point) const {
  state.put("x", point.x);
  if (objective_.pin) {
    state.put("pin", objective_.pin->normal);
    state.put("pinned_at", objective_.pin->value);
  }
  assumed_.save(state);
  objective_.jacobian.save(state);
  return state;
}

}  // namespace thalweg
