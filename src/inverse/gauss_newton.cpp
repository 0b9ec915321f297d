#include "thalweg/inverse/gauss_newton.hpp"

#include "thalweg/inverse/bounded_step.hpp"

namespace thalweg {
namespace {

// Relative to the curvature along the gradient.
constexpr double first_damping = 1e-3;
constexpr double least_damping = 1e-15;
constexpr double most_damping = 1e6;
/// Of the unknowns' scales.
constexpr double negligible_step = 1e-11;

class GaussNewton {
 public:
  GaussNewton(Session& session, Objective& objective)
      : session_{session},
        objective_{objective},
        parameters_{session.parameters},
        keep_{objective.keep_to_linearise()},
        point_{objective.evaluate_start(keep_)} {
    session.resumed().get("damping", damping_);
  }

  Optimum run() {
    session_.begin(point_.residuals, state());
    std::optional<Stop> stop;
    while (!(stop = iterate())) session_.log_iterate(point_.residuals, state());
    session_.move_to(point_.x);
    if (data_ && !data_->formed) data_.reset();
    return {*stop, std::move(point_), std::move(data_)};
  }

 private:
  struct Step {
    Vector change;
    double promise;  // the fall of the undamped model
  };

  Record state() const {
    Record record = objective_.state(point_);
    record.put("damping", damping_);
    return record;
  }

  std::optional<Stop> iterate() {
    if (objective_.is_exact(point_))
      return Stop{Status::converged, "the data is fitted to rounding"};
    if (auto stop = session_.limit_reached()) return stop;
    if (session_.shorten_step_if_needed()) point_ = objective_.evaluate(point_.x, keep_);
    while (true) {
      data_ = objective_.adapt(point_);
      if (!data_) data_ = objective_.linearise(point_);
      std::optional<Stop> stop = descend();
      if (!stop) data_.reset();
      // What the step cannot reach is not error to be estimated.
      if (!stop || objective_.may_converge() || !obstacle_.empty()) return stop;
      objective_.advance_stage();
      damping_ = first_damping;
    }
  }

  /// Takes a step, or says why not.
  std::optional<Stop> descend() {
    const Prior* prior = objective_.has_prior() ? &objective_.prior() : nullptr;
    Quadratic quadratic{
        *data_,
        prior,
        prior != nullptr ? plus(data_->gradient, 1, prior->gradient(point_.x)) : data_->gradient,
        {}};
    const double curvature = curvature_along_gradient(quadratic);
    if (!(curvature > 0)) return Stop{Status::converged, "the gradient vanishes"};

    const double tolerance = objective_.negligible_fall(point_);
    // The fit is close when even an undamped step would leave most of the misfit.
    if (!objective_.may_converge() &&
        propose(quadratic, 1e-10 * curvature).promise < 0.1 * objective_.bulk_value(point_))
      objective_.advance_stage();
    obstacle_.clear();
    double first_promise = NAN;
    while (damping_ < most_damping) {
      const Step step = propose(quadratic, damping_ * curvature);
      if (is_negligible(step, tolerance)) {
        // A step that is small for its damping alone says nothing about convergence.
        if (std::isnan(first_promise) &&
            is_negligible(propose(quadratic, max(1e-4 * damping_, least_damping) * curvature),
                          tolerance)) {
          return Stop{Status::converged, "a further step would change nothing of note"};
        }
        if (!std::isnan(first_promise)) break;
      }
      if (std::isnan(first_promise) && step.promise > 0) first_promise = step.promise;
      if (step.promise > 0 && try_step(step)) return std::nullopt;
      damping_ *= 10;
      if (keep_ == FlowMap::Keep::states)
        objective_.evaluate(point_.x, keep_);  // The trial overwrote the states.
    }
    if (!obstacle_.empty())
      return Stop{Status::stalled, "no step lowers the misfit, and longer ones fail: " + obstacle_};
    // Limiters and fronts leave small kinks in the misfit, and a minimum can sit on one.
    if (first_promise < 100 * tolerance)
      return Stop{Status::converged, "no further step lowers the misfit"};
    return Stop{Status::stalled,
                "no step lowers the misfit, although its slope says that one should"};
  }

  /// In scaled unknowns.
  double curvature_along_gradient(const Quadratic& quadratic) const {
    const Vector slope = times(parameters_.scales(), quadratic.gradient);
    const Vector direction = times(parameters_.scales(), slope);
    return dot(direction, quadratic.undamped_product(direction)) / dot(slope, slope);
  }

  Step propose(Quadratic& quadratic, double damping) const {
    quadratic.diagonal.clear();
    for (const double scale : parameters_.scales())
      quadratic.diagonal.push_back(damping / square(scale));
    Step step{bounded_step(quadratic, parameters_.reach(point_.x)), NAN};
    if (std::isfinite(sum(step.change)))
      step.promise =
          -dot(step.change, plus(quadratic.gradient, 0.5, quadratic.undamped_product(step.change)));
    return step;
  }

  bool is_negligible(const Step& step, double tolerance) const {
    return (step.promise >= 0 && step.promise <= tolerance) ||
           std::ranges::equal(step.change, parameters_.scales(), [](double change, double scale) {
             return abs(change) <= negligible_step * scale;
           });
  }

  bool try_step(const Step& step) {
    try {
      Point trial =
          objective_.evaluate(parameters_.bounds().clamp(plus(point_.x, 1, step.change)), keep_);
      const double gain = (point_.value - trial.value) / step.promise;
      if (!(gain > 1e-3)) return false;
      damping_ = max(least_damping, damping_ * (gain > 0.95  ? 0.02
                                                : gain > 0.7 ? 0.15
                                                : gain > 0.3 ? 1
                                                             : 4));
      point_ = std::move(trial);
      return true;
    } catch (const SolveError& error) {
      obstacle_ = error.what();
      return false;
    }
  }

  Session& session_;
  Objective& objective_;
  const Parameters& parameters_;
  FlowMap::Keep keep_;
  Point point_;
  std::optional<Linearisation> data_;  // at the point
  std::string obstacle_;               // why a trial failed in this iteration
  double damping_ = first_damping;
};

}  // namespace

Optimum minimise_gauss_newton(Session& session, Objective& objective) {
  return GaussNewton{session, objective}.run();
}

}  // namespace thalweg
