#include "thalweg/infer/outer_loop.hpp"

namespace thalweg {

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
  objective_.jacobian.helpers = monitor.helpers;
  objective_.jacobian.restore(saved);
  point_ = objective_.evaluate(std::move(x), need);
  progress.begin(point_.residuals, with_own_state({}, point_));

  Round round{.on_iterate =
                  [&](const Point& point, Record state, const std::optional<Stop>& last) {
                    if (last) state.put("converged", last->message);
                    predictor_.move_to(point.x);
                    progress.log_iterate(point.residuals, with_own_state(std::move(state), point));
                    return last ? last : progress.limit_reached();
                  },
              .on_close = [&] { assumed_.advance_stage(); },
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
    stop = optimiser->run(objective_, point_, data_, round);
    if (stop && stop->reason == Stop::Reason::stalled &&
        stop->message.find("implicit step") != std::string::npos) {
      predictor_.move_to(point_.x);
      if (!predictor_.hand_over_to_explicit_steps()) break;
      solve_again(need);
      stop.reset();
    }
  }
  predictor_.move_to(point_.x);
  if (data_ && !data_->formed) data_.reset();  // Its products need the point's states.
  return *stop;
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
}

void OuterLoop::update_hyperparameters() {
  data_ = assumed_.update(
      point_, [&] { return objective_.linearise(point_); }, problem_.model.heartbeat);
  point_.value = objective_.value_at(point_);
  // Where the data tells nearly as much as the splines can hold, it may tell more.
  KeptJacobian& jacobian = objective_.jacobian;
  if (!jacobian.basis().is_whole() && assumed_.finest_detail() > 0.6 * jacobian.basis().splines())
    jacobian.set_splines(2 * jacobian.basis().splines());
}

const Linearisation& OuterLoop::linearisation() {
  if (!data_) {
    point_ = objective_.evaluate(point_.x, objective_.need_to_linearise);
    data_ = objective_.linearise(point_);
  }
  return *data_;
}

Record OuterLoop::with_own_state(Record state, const Point& point) const {
  state.put("x", point.x);
  assumed_.save(state);
  objective_.jacobian.save(state);
  return state;
}

}  // namespace thalweg
