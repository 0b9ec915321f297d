// One factorisation per stage serves the adjoint, and all columns of the Jacobian.
#include <fmt/format.h>

#include <optional>

#include "thalweg/flow/implicit.hpp"
#include "thalweg/flow/integrator.hpp"

namespace thalweg {
namespace {

/// matrix (change of the state) = memory (change of the history) + by_inputs (change of the model).
class LinearStage {
 public:
  explicit LinearStage(Stepper& stepper)
      : stepper_{stepper},
        cells_{stepper.layout().cells},
        lengths_{stepper.pieces().cell_lengths()},
        matrix_{stepper.pieces()},
        memory_{cells_} {}

  /// At a solved state, with its rate. `balance` is room to work in.
  void compute(const double* state, double time, double tau, const InputChoice& chosen,
               CellBalance& balance) {
    stepper_.balance(state, state + stepper_.layout().size(), time, balance, &chosen);
    const PaddedRows& rows = balance.rows;
    assemble_stage(rows, lengths_, tau, true, matrix_.reaches);
    assemble_stage(rows, lengths_, tau, false, memory_);
    matrix_.links = balance.links;
    matrix_.factor();
    by_inputs_.reset(cells_, 1, chosen);
    for (const Input input : cell_inputs) {
      if (chosen.has(input)) gather(rows, input);
    }
    if (chosen.has_any(Input::lateral)) add_laterals(rows, time, chosen);
    for (const auto& [port, variable, face] : stepper_.port_slopes()) {
      for (int field = 0; !variable.is_of_state() && field < 2; ++field)
        by_inputs_.add(variable.input, variable.place, 2 * port.cell + field,
                       -Stepper::loss(port, face, field));
    }
  }

  /// Once it is computed, for panels of that precision.
  template <class Real>
  void round() {
    const Kernel& kernel = stepper_.kernel();
    rounded_memory_.take<Real>(kernel, memory_.values());
    by_inputs_.round<Real>(kernel);
    matrix_.round<Real>(kernel);
  }

  template <class Real>
  void push_forward(const Directions& directions, const PanelOf<Real>& history,
                    PanelOf<Real>& changes) const {
    const Kernel& kernel = stepper_.kernel();
    kernel.panels<Real>().multiply_by_blocks(cells_,
                                             rounded_memory_.from<Real>(memory_.values().data()),
                                             history.row(0), changes.row(0));
    by_inputs_.push_forward(kernel, directions, changes);
    matrix_.solve(kernel, changes);
  }

  /// From the adjoint of the state to that of the history.
  Vector pull_back(Vector adjoint, Sensitivity& gradient) const {
    matrix_.solve_transposed(adjoint);
    by_inputs_.pull_back(adjoint, gradient);
    return memory_.transposed_times(adjoint);
  }

 private:
  /// From the faces' slopes by that input of their cells.
  void gather(const PaddedRows& rows, Input input) {
    for (int field = 0; field < 2; ++field) {
      const auto slopes = [&](int loser, int side) {
        return rows[BalanceRows::slope(2 * loser + field, side,
                                       cell_bed + static_cast<int>(input.kind))];
      };
      const auto band = [&](int offset) { return &by_inputs_.at(input, field, 0, offset); };
      std::transform(slopes(0, 0) + 1, slopes(0, 0) + 1 + cells_, slopes(1, 1), band(0),
                     [](double as_left, double as_right) { return -(as_left + as_right); });
      std::transform(slopes(0, 1) + 1, slopes(0, 1) + cells_, band(1), std::negate{});
      std::transform(slopes(1, 0) + 1, slopes(1, 0) + cells_, band(-1) + 1, std::negate{});
    }
  }

  void add_laterals(const PaddedRows& rows, double time, const InputChoice& chosen) {
    stepper_.for_each_lateral_share(time, [&](int face, Input input, Bracket place, double share) {
      for (int loss = 0; chosen.has(input) && loss < 4; ++loss)
        by_inputs_.add(input, place, 2 * (face - 1) + loss,
                       -share * rows[BalanceRows::slope(loss, 1, cell_lateral)][face]);
    });
  }

  Stepper& stepper_;
  int cells_;
  Vector lengths_;
  NetworkMatrix matrix_;
  Tridiagonal memory_;
  RoundedSlopes rounded_memory_;
  InputSlopes by_inputs_;
};

/// Both stages of a step.
class LinearStep {
 public:
  explicit LinearStep(Stepper& stepper)
      : stepper_{stepper},
        balance_{stepper.layout(), variables_of(stepper.model().shapes != nullptr)},
        stages_{LinearStage{stepper}, LinearStage{stepper}},
        first_stage_(2 * stepper.layout().size()) {}

  void compute(const ImplicitStepper& solver, const double* from, const double* to, Tick tick,
               const InputChoice& chosen) {
    solver.recall_stage(from, to, tick, first_stage_.data());
    for (const int k : {0, 1})
      stages_[k].compute(k == 0 ? first_stage_.data() : to, stage_time(tick, k),
                         stage_share * tick.dt, chosen, balance_);
  }

  template <class Real>
  void push_forward(const Tangents<Real>& tangents) {
    const auto& [directions, before, after] = tangents;
    const int cells = stepper_.layout().cells;
    auto& history = std::get<PanelOf<Real>>(histories_);
    if (!history) history = {cells, 2};
    for (LinearStage& stage : stages_) stage.round<Real>();
    for (std::size_t k = 0; k < directions.size(); ++k) {
      stages_[0].push_forward(directions[k], before[k], history);
      stepper_.kernel().panels<Real>().extrapolate(cells, before[k].row(0), history_reach,
                                                   history.row(0));
      stages_[1].push_forward(directions[k], history, after[k]);
    }
  }

  Vector pull_back(Vector adjoint, Sensitivity& gradient) const {
    const Vector by_history = stages_[1].pull_back(std::move(adjoint), gradient);
    return plus(stages_[0].pull_back(scaled(by_history, history_reach), gradient),
                1 - history_reach, by_history);
  }

 private:
  Stepper& stepper_;
  CellBalance balance_;
  std::array<LinearStage, 2> stages_;
  AlignedVector first_stage_;
  std::tuple<PanelOf<double>, PanelOf<float>> histories_;
};

class ImplicitIntegrator : public Integrator {
 public:
  explicit ImplicitIntegrator(Stepper& stepper)
      : Integrator{stepper}, solver_{stepper, stepper.model().scheme.precision} {}

  int state_parts() const override { return 2; }

  double advance(const double* from, double* to, int step) override {
    if (solver_.advance(from, to, tick(step))) return 0;
    throw StepTooLong(fmt::format("the implicit step of {:.4g} s at t = {:.6g} s has no solution, "
                                  "as where a bore forms or the bed runs dry; "
                                  "leave time.step out, or set scheme.stepping = explicit",
                                  tick(step).dt, tick(step).time),
                      step);
  }

  void push_forward(const double* from, const double* to, int step,
                    const AnyTangents& tangents) override {
    std::visit(
        [&](const auto& own) {
          linearised(from, to, step, inputs_of(own.directions)).push_forward(own);
        },
        tangents);
  }

  void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    const StateLayout& layout = stepper.layout();
    adjoint = layout.padded(linearised(from, to, step, gradient.asked())
                                .pull_back(layout.interleaved(adjoint.data()), gradient));
  }

 private:
  LinearStep& linearised(const double* from, const double* to, int step,
                         const InputChoice& chosen) {
    if (!linear_) linear_.emplace(stepper);
    linear_->compute(solver_, from, to, tick(step), chosen);
    return *linear_;
  }

  ImplicitStepper solver_;
  std::optional<LinearStep> linear_;  // Most solves need none.
};

}  // namespace

std::unique_ptr<Integrator> make_implicit_integrator(Stepper& stepper) {
  return std::make_unique<ImplicitIntegrator>(stepper);
}

}  // namespace thalweg
