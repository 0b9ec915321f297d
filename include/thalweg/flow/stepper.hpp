// One time step of a model.
#pragma once

#include "thalweg/flow/ends.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/model.hpp"
#include "thalweg/flow/state.hpp"

namespace thalweg {

/// The time [s] at which a step starts, and its length.
struct Tick {
  double time;
  double dt;
};

inline Tick tick_of(const TimeGrid& grid, int step) { return {grid.time(step), grid.dt()}; }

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

  /// The cell at an end (0 left, 1 right), the next one in, and +1 or -1 for the way in.
  struct Side {
    int cell;
    int next;
    double inward;
    const End& end;
  };
  Side side(int index) const;

  StepTask task(const double* from, Tick tick);
  EndInput<double> end_input(int index, const double* from, Tick tick) const;
  template <class T>
  EndFlux<T> solve_end(int index, const EndInput<T>& input, const StepTask& task, Tick tick) const {
    const Side at = side(index);
    return EndSolver<T>{input, end_sections_[index], task.constants}.solve(
        at.end, at.end.level(midpoint(tick)));
  }
  static double midpoint(Tick tick) { return tick.time + 0.5 * tick.dt; }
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
  std::array<Section<double>, 2> end_sections_;
  double least_width_;
  long cells_since_heartbeat_ = 0;
};

}  // namespace thalweg
