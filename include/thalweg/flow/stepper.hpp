// One time step of a model, and its exact derivatives.
#pragma once

#include "thalweg/flow/ends.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/sensitivity.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// The time [s] at which a step starts, and its length.
struct Tick {
  double time;
  double dt;

  /// When the ends take their values.
  double midpoint() const { return time + 0.5 * dt; }
};

inline Tick tick_of(const TimeGrid& grid, int step) { return {grid.time(step), grid.dt()}; }

/// An end (0 left, 1 right): its cell, the next one in, and +1 or -1 for the way in.
struct EndSide {
  EndSide(const Model& model, int index)
      : cell{index * (model.grid.cells - 1)},
        inward{1 - 2 * index},
        next{cell + inward},
        end{index == 0 ? model.left : model.right} {}

  int cell;
  int inward;
  int next;
  const End& end;
};

/// A change of the model, in the form that steps use.
struct StepChange {
  StepChange(const Model& model, const Sensitivity& change);

  const Sensitivity& change;
  AlignedVector faces;  // rise and roughness, laid out as a state
};

/// What transposed steps have gathered.
struct StepAdjoint {
  explicit StepAdjoint(const StateLayout& layout) : state{layout.make()}, faces{layout.make()} {}

  /// Forgets the sums over steps.
  void clear();
  /// Adds the sums over steps to the gradient by each cell's bed and n.
  void add_to(const Model& model, Sensitivity& gradient) const;

  AlignedVector state;                     // by the state before the last step
  double inflow = 0;                       // by the left end's discharge in the last step
  AlignedVector faces;                     // by rise and roughness, summed over steps
  std::array<EndInput<double>, 2> ends{};  // bed, rise and roughness likewise
};

/// Holds a model's geometry as the kernels want it. The model must outlive it; after its bed or n
/// change, call reload. Steps allocate nothing.
class Stepper {
 public:
  explicit Stepper(const Model& model);
  void reload();

  const Model& model() const { return model_; }
  const StateLayout& layout() const { return layout_; }

  /// Writes the state after the step to `to`, and returns the fastest wave speed [m/s] before it.
  double advance(const double* from, double* to, Tick tick);

  /// The same step, and the change that follows from those of the state and the model.
  void push_forward(const double* from, const double* from_change, const StepChange& change,
                    double* to, double* to_change, Tick tick);

  /// The transpose, for one seed or colour_count seeds on the state after the step.
  void pull_back(const double* from, std::span<const AlignedVector> seeds,
                 std::span<StepAdjoint> results, Tick tick);

  const Kernel& kernel() const { return kernel_; }

 private:
  enum Row {
    cell_width,
    cell_inverse_width,
    cell_walls,
    wave_factor,
    narrowness,
    face_width,
    face_inverse_width,
    face_walls,
    left_weight,
    widening,
    rise,
    roughness,
    row_count
  };
  double* row(Row index) { return &arrays_[index * layout_.field_size() + padding]; }

  StepTask task(const double* from, Tick tick);
  EndInput<double> end_input(int index, const double* from, Tick tick) const;
  template <class T>
  EndFlux<T> solve_end(int index, const EndInput<T>& input, const StepTask& task, Tick tick) const {
    const End& end = EndSide{model_, index}.end;
    return EndSolver<T>{input, end_sections_[index], task.constants}.solve(
        end, end.level(tick.midpoint()), model_.grid.dx());
  }

  /// Turns an end's flux to the channel's direction; `part` picks the value or a slope.
  template <class T, class Part>
  static EndFace orient(int index, const EndFlux<T>& flux, Part part) {
    if (index == 0) {
      return {part(flux.mass), part(flux.momentum), part(flux.slow_wave), part(flux.fast_wave)};
    }
    return {-part(flux.mass), -part(flux.momentum), part(flux.fast_wave), part(flux.slow_wave)};
  }
  void beat();

  const Model& model_;
  const Kernel& kernel_;
  StateLayout layout_;
  AlignedVector arrays_;
  AlignedVector scratch_;
  std::array<int, scratch_row> marks_{};
  std::array<Section<double>, 2> end_sections_;
  double least_width_;
  long cells_since_heartbeat_ = 0;
};

}  // namespace thalweg
