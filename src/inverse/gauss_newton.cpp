#include "thalweg/inverse/gauss_newton.hpp"

#include "thalweg/inverse/bounded_step.hpp"

namespace thalweg {
namespace {

// Relative to the data's curvature along the gradient.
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

  Stop run() {
    session_.begin(point_.residuals, state());
    std::optional<Stop> stop;
    while (!(stop = iterate())) session_.log_iterate(point_.residuals, state());
    parameters_.write(point_.x, session_.model);
    return *stop;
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
    const Linearisation data = objective_.linearise(point_);
    const double curvature = curvature_along_gradient(data);
    if (!(curvature > 0)) return Stop{Status::converged, "the gradient vanishes"};

    const double tolerance = session_.problem.tolerance.value_or(1e-4) * point_.value;
    std::string obstacle = "no step lowers the misfit";
    for (bool first = true; damping_ < most_damping; first = false) {
      const Step step = propose(data, damping_ * curvature);
      // A step that is small for its damping alone says nothing about convergence.
      if (first && is_negligible(step, tolerance) &&
          is_negligible(propose(data, max(1e-4 * damping_, least_damping) * curvature),
                        tolerance)) {
        return Stop{Status::converged, "a further step would change nothing of note"};
      }
      if (step.promise > 0 && try_step(step, obstacle)) return std::nullopt;
      damping_ *= 10;
      if (keep_ == FlowMap::Keep::states)
        objective_.evaluate(point_.x, keep_);  // The trial overwrote the states.
    }
    return Stop{Status::stalled, obstacle};
  }

  /// In scaled unknowns.
  double curvature_along_gradient(const Linearisation& data) const {
    const Vector slope = times(parameters_.scales(), data.gradient);
    const Vector direction = times(parameters_.scales(), slope);
    return dot(direction, data.times(direction)) / dot(slope, slope);
  }

  Step propose(const Linearisation& data, double damping) const {
    Quadratic quadratic{data, data.gradient, {}};
    for (const double scale : parameters_.scales())
      quadratic.diagonal.push_back(damping / square(scale));
    Step step{bounded_step(quadratic, parameters_.reach(point_.x)), NAN};
    if (std::isfinite(sum(step.change)))
      step.promise = -dot(step.change, plus(data.gradient, 0.5, data.times(step.change)));
    return step;
  }

  bool is_negligible(const Step& step, double tolerance) const {
    return (step.promise >= 0 && step.promise <= tolerance) ||
           std::ranges::equal(step.change, parameters_.scales(), [](double change, double scale) {
             return abs(change) <= negligible_step * scale;
           });
  }

  bool try_step(const Step& step, std::string& obstacle) {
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
      obstacle = std::string{"no step lowers the misfit, and longer ones fail: "} + error.what();
      return false;
    }
  }

  Session& session_;
  Objective& objective_;
  const Parameters& parameters_;
  FlowMap::Keep keep_;
  Point point_;
  double damping_ = first_damping;
};

}  // namespace

Stop minimise_gauss_newton(Session& session, Objective& objective) {
  return GaussNewton{session, objective}.run();
}

}  // namespace thalweg
