// Damped Gauss-Newton (Levenberg-Marquardt) within bounds.
#include "thalweg/optimise/bounded_step.hpp"
#include "thalweg/optimise/optimiser.hpp"

namespace thalweg {
namespace {

// Relative to the curvature along the gradient.
constexpr double first_damping = 1e-3;
constexpr double least_damping = 1e-15;
constexpr double most_damping = 1e6;
/// Of the unknowns' scales.
constexpr double negligible_step = 1e-11;

/// The steps that the quadratic model at a point proposes.
class Proposals {
 public:
  struct Step {
    Vector change;
    double promise;  // the fall of the undamped model
  };

  Proposals(const Objective& objective, const Point& point, const Linearisation& data)
      : scales_{objective.domain.scales},
        quadratic_{data,
                   objective.penalty,
                   objective.penalty != nullptr
                       ? plus(data.gradient, 1, objective.penalty->gradient(point.x))
                       : data.gradient,
                   {}},
        reach_{plus(objective.domain.bounds.lower, -1, point.x),
               plus(objective.domain.bounds.upper, -1, point.x)} {
    const Vector slope = times(scales_, quadratic_.gradient);
    const Vector direction = times(scales_, slope);
    curvature_ = dot(direction, quadratic_.undamped_product(direction)) / dot(slope, slope);
    for (int i = 0; i < std::ssize(scales_); ++i) {
      const double headroom =
          objective.domain.headroom ? objective.domain.headroom(i, point.x[i]) : HUGE_VAL;
      reach_.lower[i] = max(reach_.lower[i], -scales_[i]);
      reach_.upper[i] = std::min({reach_.upper[i], scales_[i], 0.8 * headroom});
    }
  }

  bool has_slope() const { return curvature_ > 0; }

  Step with_damping(double damping) {
    quadratic_.diagonal.clear();
    for (const double scale : scales_)
      quadratic_.diagonal.push_back(damping * curvature_ / square(scale));
    Step step{bounded_step(quadratic_, reach_), NAN};
    if (std::isfinite(sum(step.change)))
      step.promise = -dot(step.change,
                          plus(quadratic_.gradient, 0.5, quadratic_.undamped_product(step.change)));
    return step;
  }

  bool is_negligible(const Step& step, double tolerance) const {
    return (step.promise >= 0 && step.promise <= tolerance) ||
           std::ranges::equal(step.change, scales_, [](double change, double scale) {
             return abs(change) <= negligible_step * scale;
           });
  }

 private:
  const Vector& scales_;
  Quadratic quadratic_;
  Box reach_;         // as far as the model can be trusted
  double curvature_;  // along the gradient, in scaled unknowns
};

class GaussNewton : public Optimiser {
 public:
  explicit GaussNewton(const Record& saved) {
    saved.get("damping", damping_);
    saved.get("falls", falls_);
  }

  Objective::Need need(const Objective& objective) const override {
    return objective.need_to_linearise;
  }

  std::optional<Stop> run(Objective& objective, Point& point, std::optional<Linearisation>& data,
                          const Round& round) override {
    if (!data) data = objective.linearise(point);
    Proposals proposals{objective, point, *data};
    const bool is_provisional = round.aim == Round::Aim::approach;
    // The fit is close when even an undamped step would leave most of the misfit.
    if (is_provisional && proposals.has_slope() &&
        proposals.with_damping(1e-10).promise < 0.1 * objective.reducible_value(point))
      round.on_close();
    const double damping = damping_;
    const double before = point.value;
    std::optional<Stop> stop = descend(objective, point, proposals);
    if (stop && stop->reason == Stop::Reason::stalled && objective.refresh(point)) {
      damping_ = damping;
      data.reset();
      point = objective.evaluate(point.x, need(objective));
      return run(objective, point, data, round);
    }
    if (!stop) {
      data.reset();
      std::optional<Stop> last = Stop::if_exact(objective, point);
      if (!is_provisional && crawls(before - point.value, objective.tolerance.absolute))
        last = Stop::converged("the last steps changed nothing of note");
      return round.on_iterate(
          point, {.numbers = {{"damping", damping_}}, .arrays = {{"falls", falls_}}}, last);
    }
    // A point from which steps fail is no minimum, and no ground for the next objective.
    if (!is_provisional || !obstacle_.empty()) return stop;
    round.on_close();
    damping_ = first_damping;
    return std::nullopt;
  }

 private:
  /// Along kinks, or as outliers are weighed anew, steps can gain a little for ever.
  bool crawls(double fall, double negligible) {
    constexpr std::size_t steps = 5;
    falls_.push_back(fall);
    if (falls_.size() > steps) falls_.erase(falls_.begin());
    return falls_.size() == steps && sum(falls_) < 30 * negligible;
  }

  /// Takes a step, or says why not.
  std::optional<Stop> descend(Objective& objective, Point& point, Proposals& proposals) {
    obstacle_.clear();
    if (!proposals.has_slope()) return Stop::converged("the gradient vanishes");
    const double tolerance = objective.tolerance.negligible_fall(point);
    double first_promise = NAN;
    while (damping_ < most_damping) {
      const Proposals::Step step = proposals.with_damping(damping_);
      if (proposals.is_negligible(step, tolerance)) {
        // A step that is small for its damping alone says nothing about convergence.
        if (std::isnan(first_promise) &&
            proposals.is_negligible(proposals.with_damping(max(1e-4 * damping_, least_damping)),
                                    tolerance)) {
          return Stop::converged("a further step would change nothing of note");
        }
        if (!std::isnan(first_promise)) break;
      }
      if (std::isnan(first_promise) && step.promise > 0) first_promise = step.promise;
      if (step.promise > 0 && try_step(objective, point, step)) return std::nullopt;
      damping_ *= 10;
      if (need(objective) == Objective::Need::products)
        objective.evaluate(point.x, need(objective));  // The products have become the trial's.
    }
    if (!obstacle_.empty())
      return Stop::stalled("no step lowers the misfit, and longer ones fail: " + obstacle_);
    // Limiters and fronts leave small kinks in the misfit, and a minimum can sit on one.
    if (first_promise < 100 * tolerance)
      return Stop::converged("no further step lowers the misfit");
    return Stop::stalled("no step lowers the misfit, although its slope says that one should");
  }

  bool try_step(Objective& objective, Point& point, const Proposals::Step& step) {
    try {
      Point trial = objective.evaluate(objective.domain.bounds.clamp(plus(point.x, 1, step.change)),
                                       need(objective));
      const double gain = (point.value - trial.value) / step.promise;
      if (!(gain > 1e-3)) return false;
      damping_ = max(least_damping, damping_ * (gain > 0.95  ? 0.02
                                                : gain > 0.7 ? 0.15
                                                : gain > 0.3 ? 1
                                                             : 4));
      point = std::move(trial);
      return true;
    } catch (const SolveError& error) {
      obstacle_ = error.what();
      return false;
    }
  }

  std::string obstacle_;  // why a trial failed in this iteration
  double damping_ = first_damping;
  Vector falls_;  // of the value, in the last steps
};

}  // namespace

std::unique_ptr<Optimiser> make_gauss_newton(const Record& saved) {
  return std::make_unique<GaussNewton>(saved);
}

}  // namespace thalweg
