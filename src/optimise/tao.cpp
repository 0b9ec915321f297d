// Minimisation by TAO.
#include <petsctao.h>

#include "thalweg/optimise/optimiser.hpp"
#include "thalweg/optimise/petsc_operator.hpp"
#include "thalweg/optimise/replay.hpp"

namespace thalweg {
namespace {

/// Iterations over which progress is judged: a quasi-Newton method has slow spells.
constexpr std::size_t patience = 10;
constexpr Objective::Need products = Objective::Need::products;

std::string chosen_type() {
  std::array<char, 64> chosen{TAOBLMVM};
  petsc_check(
      PetscOptionsGetString(nullptr, nullptr, "-tao_type", chosen.data(), chosen.size(), nullptr));
  return chosen.data();
}

/// PETSc options that hold while this exists, unless the user has set them.
class DefaultOptions {
 public:
  DefaultOptions() = default;
  DefaultOptions(const DefaultOptions&) = delete;
  ~DefaultOptions() {
    for (const std::string& name : names_)
      static_cast<void>(PetscOptionsClearValue(nullptr, name.c_str()));
  }

  void add(const std::string& name, const std::string& value) {
    PetscBool given = PETSC_FALSE;
    petsc_check(PetscOptionsHasName(nullptr, nullptr, name.c_str(), &given));
    if (given == PETSC_TRUE) return;
    petsc_check(PetscOptionsSetValue(nullptr, name.c_str(), value.c_str()));
    names_.push_back(name);
  }

 private:
  std::vector<std::string> names_;
};

/// One run of TAO, in variables y with x = origin + scales * y, or whitened by the penalty where
/// there are no firm bounds to keep. It ends when those no longer suit.
class TaoRound : Callback {
 public:
  /// `best` must be ready for products. It is the origin, unless `saved` is of a round in progress.
  TaoRound(Objective& objective, const Round& round, Point& best, const Record& saved,
           Vector& evaluations)
      : objective_{objective},
        domain_{objective.domain},
        round_{round},
        evaluations_{evaluations},
        origin_{best.x},
        first_value_{best.value},
        best_{best},
        scales_{saved.array("scales")},
        values_{saved.array("values")},
        replay_{evaluations, saved.numbers.contains("first_answer")
                                 ? static_cast<std::size_t>(saved.number("first_answer"))
                                 : evaluations.size()} {
    saved.get("origin", origin_);
    saved.get("obstacle", obstacle_);
    saved.get("blocked_at", blocked_at_);
    saved.get("first_value", first_value_);
    if (saved.number("states_are_best") > 0) last_ = best;
    if (scales_.empty() && !is_whitened()) scales_ = balanced_scales(best);
  }

  /// Nothing if another round should follow.
  std::optional<Stop> run() {
    const int size = static_cast<int>(origin_.size());
    Vector y(size);
    Box box{Vector(size, PETSC_NINFINITY), Vector(size, PETSC_INFINITY)};
    if (!is_whitened())
      box = {to_variables(domain_.bounds.lower), to_variables(domain_.bounds.upper)};
    PetscOperator hessian{size, [this](View direction) {
                            return replay_.evaluate(direction, direction.size(),
                                                    [&] { return hessian_product(direction); });
                          }};
    Owned<Tao, TaoDestroy> owned;
    petsc_check(TaoCreate(PETSC_COMM_SELF, owned.out()));
    Tao tao = owned.get();
    petsc_check(TaoSetType(tao, TAOBLMVM));
    petsc_check(TaoSetSolution(tao, wrap_vector(y).get()));
    petsc_check(
        TaoSetVariableBounds(tao, wrap_vector(box.lower).get(), wrap_vector(box.upper).get()));
    petsc_check(TaoSetObjectiveAndGradient(tao, nullptr, on_evaluation, this));
    petsc_check(TaoSetHessian(tao, hessian.matrix(), hessian.matrix(), on_hessian, this));
    configure(tao);
    try {
      guarded({this, &hessian}, [&] { petsc_check(TaoSolve(tao)); });
    } catch (const Replay::Diverged&) {
      round_.on_notice(
          "another processor or BLAS keeps TAO from being replayed exactly; it continues from its "
          "saved iterate");
      return std::nullopt;
    }
    return is_over_ ? stop_ : judge_early_end(tao);
  }

 private:
  void configure(Tao tao) {
    if (const std::string fault = fault_of_tao_type(); !fault.empty()) throw SolveError(fault);
    const std::string type = chosen_type();
    if (type == TAOBLMVM || type == TAOBQNLS) {
      // A gradient costs far more than a long memory, which saves two thirds of them.
      const int memory = std::clamp(10'000'000 / static_cast<int>(origin_.size()), 5, 250);
      defaults_.add("-tao_" + type + "_mat_lmvm_hist_size", std::to_string(memory));
      defaults_.add("-tao_" + type + "_mat_lmvm_scale_type", "scalar");
    }
    if (type.starts_with("bnt") || type == TAOBNLS) defaults_.add("-tao_bnk_pc_type", "none");
    petsc_check(TaoSetTolerances(tao, 0, 0, 0));
    petsc_check(TaoSetMaximumIterations(tao, PETSC_MAX_INT));
    petsc_check(TaoSetMaximumFunctionEvaluations(tao, PETSC_MAX_INT));
    petsc_check(TaoSetFromOptions(tao));
    petsc_check(TaoSetConvergenceTest(tao, on_iteration, this));
  }

  /// Scales under which the objective curves alike in each part of the unknowns.
  Vector balanced_scales(const Point& origin) {
    const Vector slope = objective_.gradient(origin);
    Vector scales = domain_.scales;
    for (const Part& part : domain_.groups) {
      if (!part || part.count == std::ssize(slope)) continue;
      Vector direction(slope.size());
      part.assign(direction, part.of(slope));
      const double curvature =
          objective_.misfit_curvature(origin, direction) / dot(direction, direction);
      if (curvature > 0)
        part.assign(scales,
                    Vector(part.count, min(scales[part.first], sqrt(origin.value / curvature))));
    }
    return scales;
  }

  bool is_whitened() const { return objective_.penalty != nullptr && !domain_.has_firm_bounds; }

  Vector to_variables(View x) const {
    Vector y = plus(x, -1, origin_);
    if (is_whitened()) return objective_.penalty->whiten(y);
    for (std::size_t i = 0; i < y.size(); ++i)
      y[i] = std::clamp(y[i] / scales_[i], PETSC_NINFINITY, PETSC_INFINITY);
    return y;
  }
  Vector to_change(View y) const {
    return is_whitened() ? objective_.penalty->colour(y) : times(scales_, y);
  }
  Vector to_unknowns(View y) const { return domain_.bounds.clamp(plus(origin_, 1, to_change(y))); }
  /// From a gradient by the unknowns to one of TAO's function by its variables.
  Vector to_slope(View gradient) const {
    return scaled(
        is_whitened() ? objective_.penalty->colour_transposed(gradient) : times(scales_, gradient),
        1 / first_value_);
  }

  static Vector followed_by(Vector gradient, double value) {
    gradient.push_back(value);
    return gradient;
  }

  /// The gradient, and then the value, both relative to the first value.
  Vector evaluate(View y) {
    const Vector x = to_unknowns(y);
    try {
      for (int i = 0; domain_.headroom && i < std::ssize(x); ++i) {
        if (x[i] - best_.x[i] > domain_.headroom(i, best_.x[i]))
          throw SolveError(domain_.beyond_headroom);
      }
      last_.reset();
      last_ = objective_.evaluate(x, products);
      Vector slope = to_slope(objective_.gradient(*last_));
      if (last_->value < best_.value) best_ = *last_;
      return followed_by(std::move(slope), last_->value / first_value_);
    } catch (const SolveError& error) {
      // Line searches give up on infinities, and take a zero gradient for convergence. So this is
      // a finite hill that slopes back to the best point.
      constexpr double penalty = 10;
      obstacle_ = error.what();
      blocked_at_ = values_.size();
      const Vector away = plus(y, -1, to_variables(best_.x));
      return followed_by(scaled(away, 2 * penalty / dot(away, away)), penalty);
    }
  }

  Vector hessian_product(View direction) {
    if (!last_ || last_->x != hessian_at_) last_ = objective_.evaluate(hessian_at_, products);
    return to_slope(objective_.hessian_product(*last_, to_change(direction)));
  }

  void finish_iteration() {
    values_.push_back(best_.value);
    stop_ = Stop::if_exact(objective_, best_);
    const bool has_settled = has_levelled_off(patience);
    if (has_settled && is_final()) stop_ = Stop::converged("the misfit has stopped falling");
    // A provisional objective that has fallen far is better chosen anew.
    const bool is_outgrown = round_.aim == Round::Aim::approach && best_.value < 0.2 * first_value_;
    if (has_settled) round_.on_close();
    is_over_ = stop_ || has_settled || is_outgrown || round_.is_outdated(origin_, best_.x);
    Record state;
    if (is_over_) {
      evaluations_.clear();
    } else {
      state.arrays.insert({{"origin", origin_}, {"scales", scales_}, {"values", values_}});
      state.put("first_value", first_value_);
      state.put("obstacle", obstacle_);
      state.put("blocked_at", blocked_at_);
      state.put("first_answer", replay_.first());
      state.put("states_are_best", last_ && last_->x == best_.x);
    }
    stop_ = round_.on_iterate(best_, std::move(state), stop_);
    is_over_ = is_over_ || stop_;
  }

  /// Whether a further round would change nothing of note.
  bool is_final() const {
    return round_.aim == Round::Aim::converge ||
           (round_.aim == Round::Aim::settle &&
            first_value_ - best_.value <= 4 * objective_.tolerance.negligible_fall(best_));
  }

  bool has_levelled_off(std::size_t iterations) const {
    return values_.size() > iterations + blocked_at_ &&
           values_[values_.size() - 1 - iterations] - best_.value <=
               objective_.tolerance.negligible_fall(best_);
  }

  std::optional<Stop> judge_early_end(Tao tao) const {
    TaoConvergedReason reason = TAO_CONTINUE_ITERATING;
    petsc_check(TaoGetConvergedReason(tao, &reason));
    const std::string words = std::string{"TAO ended with "} + TaoConvergedReasons[reason];
    if (reason == TAO_DIVERGED_MAXITS || reason == TAO_DIVERGED_MAXFCN)
      return Stop{Stop::Reason::max_iterations, words};
    const bool has_gained = best_.value < 0.99 * first_value_;
    const bool is_blocked = !obstacle_.empty() && values_.size() <= blocked_at_ + patience;
    if (is_blocked && !has_gained)
      return Stop::stalled(words + ", and longer steps fail: " + obstacle_);
    if (!is_blocked) round_.on_close();
    if (is_blocked || !is_final()) return std::nullopt;
    if (reason > 0 && last_) return Stop::converged(words);
    if (has_levelled_off(1)) return Stop::converged("the misfit has stopped falling");
    if (has_gained) return std::nullopt;  // A fresh memory may get further.
    return Stop::stalled(words);
  }

  static PetscErrorCode on_evaluation(Tao /*tao*/, Vec y, PetscReal* value, Vec gradient,
                                      void* context) {
    auto& self = *static_cast<TaoRound*>(context);
    return self.run_callback([&] {
      const Vector at = read_vector(y);
      const Vector slope =
          self.replay_.evaluate(at, at.size() + 1, [&] { return self.evaluate(at); });
      *value = slope.back();
      write_vector(View{slope}.first(at.size()), gradient);
    });
  }

  static PetscErrorCode on_hessian(Tao /*tao*/, Vec y, Mat /*hessian*/, Mat /*preconditioner*/,
                                   void* context) {
    auto& self = *static_cast<TaoRound*>(context);
    return self.run_callback([&] { self.hessian_at_ = self.to_unknowns(read_vector(y)); });
  }

  static PetscErrorCode on_iteration(Tao tao, void* context) {
    auto& self = *static_cast<TaoRound*>(context);
    return self.run_callback([&] {
      petsc_check(TaoDefaultConvergenceTest(tao, nullptr));
      PetscInt iteration = 0;
      petsc_check(TaoGetIterationNumber(tao, &iteration));
      if (iteration > std::ssize(self.values_)) self.finish_iteration();
      if (self.is_over_) petsc_check(TaoSetConvergedReason(tao, TAO_CONVERGED_USER));
    });
  }

  Objective& objective_;
  const Domain& domain_;
  const Round& round_;
  Vector& evaluations_;
  Vector origin_;
  double first_value_;
  Point& best_;
  Vector scales_;
  Vector values_;  // the best after each iteration
  Replay replay_;
  std::optional<Point> last_;  // whose states are stored
  Vector hessian_at_;
  std::string obstacle_;        // why a trial last failed
  std::size_t blocked_at_ = 0;  // and after how many iterations
  DefaultOptions defaults_;
  bool is_over_ = false;
  std::optional<Stop> stop_;
};

class TaoOptimiser : public Optimiser {
 public:
  TaoOptimiser(Record saved, Vector& evaluations, bool has_iterated)
      : saved_{std::move(saved)}, evaluations_{evaluations}, has_run_{has_iterated} {}

  Objective::Need need(const Objective& /*objective*/) const override { return products; }

  bool prepare(Objective& objective, Point& point) override {
    if (saved_.arrays.contains("origin")) return false;
    if (has_run_) point = objective.evaluate(point.x, products);
    return true;
  }

  std::optional<Stop> run(Objective& objective, Point& point, std::optional<Linearisation>& data,
                          const Round& round) override {
    data.reset();
    has_run_ = true;
    if (point.value == 0) return Stop::converged("the first guess fits the data");
    return TaoRound{objective, round, point, std::exchange(saved_, {}), evaluations_}.run();
  }

 private:
  Record saved_;
  Vector& evaluations_;
  bool has_run_;
};

}  // namespace

std::string fault_of_tao_type() {
  Owned<Tao, TaoDestroy> tao;
  petsc_check(TaoCreate(PETSC_COMM_SELF, tao.out()));
  const std::string type = chosen_type();
  if (type == TAOBRGN) return "-tao_type brgn is not supported, but optimizer = gauss-newton is";
  return TaoSetType(tao.get(), type.c_str()) == 0 ? "" : "TAO has no -tao_type " + type;
}

std::unique_ptr<Optimiser> make_tao(Record saved, Vector& evaluations, bool has_iterated) {
  return std::make_unique<TaoOptimiser>(std::move(saved), evaluations, has_iterated);
}

}  // namespace thalweg
