#include "thalweg/inverse/tao.hpp"

#include <petsctao.h>

#include "thalweg/inverse/petsc_operator.hpp"

namespace thalweg {
namespace {

/// Iterations over which progress is judged: a quasi-Newton method has slow spells.
constexpr std::size_t patience = 10;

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

/// One run of TAO on a fixed function, in variables y with x = origin + scales * y. A round ends
/// when those no longer suit, and the next starts from its best point.
class TaoRound : Callback {
 public:
  TaoRound(Session& session, Objective& objective, const Point& origin)
      : session_{session},
        objective_{objective},
        parameters_{session.parameters},
        origin_{origin.x},
        first_value_{origin.value},
        best_{origin},
        scales_{balanced_scales(origin)} {}

  /// Nothing if another round should follow.
  std::optional<Stop> run() {
    const int size = parameters_.size();
    Vector y(size);
    Box box{to_variables(parameters_.bounds().lower), to_variables(parameters_.bounds().upper)};
    PetscOperator hessian{size, [this](View direction) { return hessian_product(direction); }};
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
    guarded({this, &hessian}, [&] { petsc_check(TaoSolve(tao)); });
    return is_over_ ? stop_ : judge_early_end(tao);
  }

  const Point& best() const { return best_; }

 private:
  void configure(Tao tao) {
    std::array<char, 64> chosen{TAOBLMVM};
    petsc_check(PetscOptionsGetString(nullptr, nullptr, "-tao_type", chosen.data(), chosen.size(),
                                      nullptr));
    const std::string type = chosen.data();
    if (type == TAOBRGN)
      throw SolveError("-tao_type brgn is not supported; use optimizer = gauss-newton");
    if (type == TAOBLMVM || type == TAOBQNLS) {
      // A gradient costs far more than a long memory, which saves two thirds of them.
      const int memory = std::clamp(10'000'000 / parameters_.size(), 5, 250);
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
    Vector scales = parameters_.scales();
    const Columns& columns = parameters_.columns();
    for (const Part& part : {columns.bed, columns.manning, columns.inflow}) {
      if (!part || part.count == columns.count()) continue;
      Vector direction(slope.size());
      part.assign(direction, part.of(slope));
      const double curvature = objective_.curvature(origin, direction) / dot(direction, direction);
      if (curvature > 0)
        part.assign(scales,
                    Vector(part.count, min(scales[part.first], sqrt(origin.value / curvature))));
    }
    return scales;
  }

  Vector to_variables(View x) const {
    Vector y = plus(x, -1, origin_);
    for (std::size_t i = 0; i < y.size(); ++i)
      y[i] = std::clamp(y[i] / scales_[i], PETSC_NINFINITY, PETSC_INFINITY);
    return y;
  }
  Vector to_unknowns(View y) const {
    return parameters_.bounds().clamp(plus(origin_, 1, times(scales_, y)));
  }

  /// The value relative to the first, and its gradient.
  std::pair<double, Vector> evaluate(View y) {
    const Vector x = to_unknowns(y);
    try {
      if (parameters_.dries(best_.x, x)) throw SolveError("the bed rises out of the water");
      last_.reset();
      last_ = objective_.evaluate(x, FlowMap::Keep::states);
      Vector slope = scaled(times(scales_, objective_.gradient(*last_)), 1 / first_value_);
      if (last_->value < best_.value) best_ = *last_;
      return {last_->value / first_value_, std::move(slope)};
    } catch (const SolveError& error) {
      // Line searches give up on infinities, and take a zero gradient for convergence. So this is
      // a finite hill that slopes back to the best point.
      constexpr double penalty = 10;
      obstacle_ = error.what();
      const Vector away = plus(y, -1, to_variables(best_.x));
      return {penalty, scaled(away, 2 * penalty / dot(away, away))};
    }
  }

  Vector hessian_product(View direction) {
    if (!last_ || last_->x != hessian_at_)
      last_ = objective_.evaluate(hessian_at_, FlowMap::Keep::states);
    return scaled(times(scales_, objective_.hessian_product(*last_, times(scales_, direction))),
                  1 / first_value_);
  }

  void finish_iteration() {
    parameters_.write(best_.x, session_.model);
    session_.log_iterate(best_.residuals);
    values_.push_back(best_.value);
    const Part manning = parameters_.columns().manning;
    is_over_ = true;
    if (objective_.is_exact(best_)) {
      stop_ = {Status::converged, "the data is fitted to rounding"};
    } else if (has_levelled_off(patience)) {
      stop_ = {Status::converged, "the misfit has stopped falling"};
    } else if (!(stop_ = session_.limit_reached())) {
      // Friction grows as n^2, so its curvature soon outgrows the scale.
      is_over_ = max_abs(plus(manning.of(best_.x), -1, manning.of(origin_))) > 0.7 ||
                 session_.step_is_tight();
    }
  }

  bool has_levelled_off(std::size_t iterations) const {
    return values_.size() > iterations && obstacle_.empty() &&
           values_[values_.size() - 1 - iterations] - best_.value <=
               session_.problem.tolerance.value_or(1e-4) * best_.value;
  }

  std::optional<Stop> judge_early_end(Tao tao) const {
    TaoConvergedReason reason = TAO_CONTINUE_ITERATING;
    petsc_check(TaoGetConvergedReason(tao, &reason));
    const std::string words = std::string{"TAO ended with "} + TaoConvergedReasons[reason];
    if (reason == TAO_DIVERGED_MAXITS || reason == TAO_DIVERGED_MAXFCN)
      return Stop{Status::max_iterations, words};
    if (reason > 0 && last_) return Stop{Status::converged, words};
    if (has_levelled_off(1)) return Stop{Status::converged, "the misfit has stopped falling"};
    if (best_.value < 0.99 * first_value_) return std::nullopt;  // A fresh memory may get further.
    return Stop{Status::stalled,
                obstacle_.empty() ? words : words + ", and longer steps fail: " + obstacle_};
  }

  static PetscErrorCode on_evaluation(Tao /*tao*/, Vec y, PetscReal* value, Vec gradient,
                                      void* context) {
    auto& self = *static_cast<TaoRound*>(context);
    return self.run_callback([&] {
      const auto answer = self.evaluate(read_vector(y));
      *value = answer.first;
      write_vector(answer.second, gradient);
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
      if (iteration > std::ssize(self.values_)) {
        self.finish_iteration();
        self.obstacle_.clear();
      }
      if (self.is_over_) petsc_check(TaoSetConvergedReason(tao, TAO_CONVERGED_USER));
    });
  }

  Session& session_;
  Objective& objective_;
  const Parameters& parameters_;
  Vector origin_;
  double first_value_;
  Point best_;
  Vector scales_;
  std::optional<Point> last_;  // whose states are stored
  Vector hessian_at_;
  Vector values_;         // the best after each iteration
  std::string obstacle_;  // why a trial failed in this iteration
  DefaultOptions defaults_;
  bool is_over_ = false;
  std::optional<Stop> stop_;
};

}  // namespace

Stop minimise_tao(Session& session, Objective& objective) {
  const Parameters& parameters = session.parameters;
  Point point = objective.evaluate(parameters.bounds().clamp(parameters.read(session.model)),
                                   FlowMap::Keep::states);
  session.log_iterate(point.residuals);
  if (objective.is_exact(point)) return {Status::converged, "the data is fitted to rounding"};
  if (const auto stop = session.limit_reached()) return *stop;
  while (true) {
    TaoRound round{session, objective, point};
    const std::optional<Stop> stop = round.run();
    parameters.write(round.best().x, session.model);
    if (stop) return *stop;
    session.shorten_step_if_needed();
    point = objective.evaluate(round.best().x, FlowMap::Keep::states);
  }
}

}  // namespace thalweg
