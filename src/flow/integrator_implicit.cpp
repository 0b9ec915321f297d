// One factorisation per stage serves the adjoint, and all columns of the Jacobian.
#include <fmt/format.h>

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
        balance_{stepper.layout()},
        matrix_{stepper.pieces()},
        memory_{cells_} {}

  /// At a solved state, with its rate.
  void compute(const double* state, double time, double tau, const InputChoice& chosen) {
    const auto balance = [&](FaceVariables by) {
      stepper_.balance(state, state + stepper_.layout().size(), time, by, balance_, chosen);
    };
    balance(FaceVariables::state);
    assemble_stage(balance_.rows, lengths_, tau, true, matrix_.reaches);
    assemble_stage(balance_.rows, lengths_, tau, false, memory_);
    matrix_.links = balance_.links;
    matrix_.factor();
    by_inputs_.reset(cells_, 1, chosen);
    if (chosen.has(of_bed) || chosen.has(of_manning)) balance(FaceVariables::bed_and_manning);
    const PaddedRows& fields = stepper_.fields().rows;
    const auto unscaled = [](int) { return 1.0; };
    if (chosen.has(of_bed)) gather(of_bed, 0, unscaled);
    if (chosen.has(of_manning))
      gather(of_manning, 1, [&](int i) { return fields[ModelFields::by_manning][i]; });
    const bool is_by_laterals = chosen.has_any(Input::lateral);
    if (chosen.has(of_plains) || is_by_laterals) balance(FaceVariables::plains_and_lateral);
    if (chosen.has(of_plains))
      gather(of_plains, 0, [&](int i) { return fields[ModelFields::by_plains][i]; });
    if (is_by_laterals) add_laterals(time, chosen);
    if (chosen.has_section_errors()) balance(FaceVariables::width_and_form);
    if (chosen.has(of_width)) gather(of_width, 0, unscaled);
    if (chosen.has(of_form)) gather(of_form, 1, unscaled);
    for (const auto& [port, variable, face] : stepper_.port_slopes()) {
      for (int field = 0; !variable.is_of_state() && field < 2; ++field)
        by_inputs_.add(variable.input, variable.place, 2 * port.cell + field,
                       -Stepper::loss(port, face, field));
    }
  }

  void push_forward(const Directions& directions, const Panel& history, Panel& changes) const {
    const Kernel& kernel = stepper_.kernel();
    kernel.panels.multiply_by_blocks(cells_, memory_.rows.data(), history.row(0), changes.row(0));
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
  /// From the faces' slopes by a variable of each cell, which is `factor` times the input there.
  template <class Factor>
  void gather(Input input, int variable, Factor factor) {
    for (int field = 0; field < 2; ++field) {
      const auto slopes = [&](int loser, int side) {
        return balance_.rows[BalanceRows::slope(2 * loser + field, 2 * side + variable)];
      };
      for (int i = 0; i < cells_; ++i)
        by_inputs_.at(input, field, i, i) = -factor(i) * (slopes(0, 0)[i + 1] + slopes(1, 1)[i]);
      for (int i = 1; i < cells_; ++i)
        by_inputs_.at(input, field, i - 1, i) = -factor(i) * slopes(0, 1)[i];
      for (int i = 1; i < cells_; ++i)
        by_inputs_.at(input, field, i, i - 1) = -factor(i - 1) * slopes(1, 0)[i];
    }
  }

  void add_laterals(double time, const InputChoice& chosen) {
    stepper_.for_each_lateral_share(time, [&](int face, Input input, Bracket place, double share) {
      for (int loss = 0; chosen.has(input) && loss < 4; ++loss)
        by_inputs_.add(input, place, 2 * (face - 1) + loss,
                       -share * balance_.rows[BalanceRows::slope(loss, 1)][face]);
    });
  }

  Stepper& stepper_;
  int cells_;
  Vector lengths_;
  CellBalance balance_;
  NetworkMatrix matrix_;
  Tridiagonal memory_;
  InputSlopes by_inputs_;
};

class ImplicitIntegrator : public Integrator {
 public:
  explicit ImplicitIntegrator(Stepper& stepper)
      : Integrator{stepper},
        solver_{stepper, stepper.model().scheme.precision},
        stages_{LinearStage{stepper}, LinearStage{stepper}},
        first_stage_(2 * stepper.layout().size()),
        history_{stepper.layout().cells, 2} {}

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
                    std::span<const Directions> directions, std::span<const Panel> before,
                    std::span<Panel> after) override {
    linearise(from, to, step, inputs_of(directions));
    for (std::size_t k = 0; k < directions.size(); ++k) {
      stages_[0].push_forward(directions[k], before[k], history_);
      const double* __restrict start = before[k].row(0);
      double* __restrict history = history_.row(0);
      for (int i = 0, count = 2 * panel_columns * model().mesh.cells; i < count; ++i)
        history[i] = start[i] + history_reach * (history[i] - start[i]);
      stages_[1].push_forward(directions[k], history_, after[k]);
    }
  }

  void pull_back(const double* from, const double* to, int step, AlignedVector& adjoint,
                 Sensitivity& gradient) override {
    linearise(from, to, step, gradient.asked());
    const Vector by_history =
        stages_[1].pull_back(stepper.layout().interleaved(adjoint.data()), gradient);
    adjoint = stepper.layout().padded(
        plus(stages_[0].pull_back(scaled(by_history, history_reach), gradient), 1 - history_reach,
             by_history));
  }

 private:
  void linearise(const double* from, const double* to, int step, const InputChoice& chosen) {
    const Tick now = tick(step);
    solver_.recall_stage(from, to, now, first_stage_.data());
    stages_[0].compute(first_stage_.data(), stage_time(now, 0), stage_share * now.dt, chosen);
    stages_[1].compute(to, stage_time(now, 1), stage_share * now.dt, chosen);
  }

  ImplicitStepper solver_;
  std::array<LinearStage, 2> stages_;
  AlignedVector first_stage_;
  Panel history_;
};

}  // namespace

std::unique_ptr<Integrator> make_implicit_integrator(Stepper& stepper) {
  return std::make_unique<ImplicitIntegrator>(stepper);
}

}  // namespace thalweg
