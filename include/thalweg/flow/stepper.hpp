// One time step of a model, and its exact derivatives.
#pragma once

#include "thalweg/flow/segment_cache.hpp"
#include "thalweg/flow/step_changes.hpp"

namespace thalweg {

/// The time [s] at which a step starts, and its length.
struct Tick {
  double time;
  double dt;

  /// When the ends and the laterals take their values.
  double midpoint() const { return time + 0.5 * dt; }
};

inline Tick tick_of(const TimeGrid& grid, int step) {
  return {grid.time(step),
          grid.times.empty() ? grid.dt() : grid.times[step + 1] - grid.times[step]};
}

/// A step about this time that no flow outruns. Its length has no say in a wet steady state.
inline Tick instant_at(const Model& model, double time) {
  const double dt = 0.01 * model.grid.shortest() / celerity(model.scheme.depth);
  return {time - 0.5 * dt, dt};
}

/// Holds a model's geometry as the kernels want it. The model must outlive it; after its bed or n
/// change, call reload. Steps allocate nothing.
class Stepper {
 public:
  explicit Stepper(const Model& model) : Stepper{Channel{model}} {}
  explicit Stepper(Channel channel);
  Stepper(const Stepper&) = delete;
  void reload();

  const Model& model() const { return model_; }
  const Channel& channel() const { return channel_; }
  const StateLayout& layout() const { return layout_; }
  const Kernel& kernel() const { return kernel_; }
  const ModelFields& fields() const { return fields_; }

  /// Writes the state after the step to `to`, and returns the fastest wave speed [m/s] before it,
  /// as StepKernel::advance counts it.
  /// `fluxes`, if given, gets the discharge through each face.
  double advance(const double* from, double* to, Tick tick, double* fluxes = nullptr);
  /// The same step, and the change that follows from those of the state and the model.
  void push_forward(const double* from, const double* from_change, StepChange& change, double* to,
                    double* to_change, Tick tick);
  /// The transpose, which turns the adjoint of the state after the step into that before it.
  void pull_back(const double* from, AlignedVector& adjoint, StepAdjoint& sums, Tick tick);
  /// Fills the bands of the task. Beyond the ends, the bed's has the slopes by the end's rise, and
  /// the discharge's those by its given discharge.
  void linearise(const double* from, BandTask& bands, Tick tick);

  /// What the faces take from the cells of a state that changes at this rate; see BalanceRows. The
  /// end faces have slopes by the state alone.
  void balance(const double* state, const double* rate, double time, FaceVariables by,
               PaddedRows& rows);
  /// The slopes of the area and the discharge that an end takes from its cell.
  std::array<BoundaryInput<double>, 2> end_slopes(int index, const double* state, double time);

  /// Calls visit(face, knot, share) for each knot of a lateral that has a share in a face's side
  /// inflow at this time. Knots count as in Sensitivity::lateral.
  template <class Visit>
  void for_each_lateral_share(double time, Visit visit) const {
    std::size_t first = 0;
    for (std::size_t k = 0; k < lateral_shares_.size(); ++k) {
      const Curve& discharge = model_.laterals[k].discharge;
      const Bracket now = bracket(discharge.knots, time);
      for (const auto& [face, share] : lateral_shares_[k]) {
        visit(face, first + now.index, share * (1 - now.weight));
        if (now.weight > 0) visit(face, first + now.index + 1, share * now.weight);
      }
      first += discharge.values.size();
    }
  }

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
    contraction,
    expansion,
    cell_length,
    cell_shortness,
    closeness,
    row_count
  };

  const StepKernel& steps() const {
    return model_.shapes ? *kernel_.surveyed : *kernel_.rectangles;
  }
  Tick instant(double time) const { return {time + instant_.time, instant_.dt}; }
  /// Fills a row from the laterals' values at their knots, and returns what falls to the two ends.
  std::array<double, 2> spread_laterals(View values, Tick tick, double* row) const;
  StepTask task(const double* from, Tick tick);
  BoundaryInput<double> end_input(int index, const double* from, Tick tick) const;

  template <class T>
  BoundaryFlux<T> solve_end(int index, const BoundaryInput<T>& input, const StepTask& task,
                            Tick tick) const {
    const BoundarySide at{model_, index};
    return BoundarySolver<T>{input, channel_, at.cell, task.constants}.solve(
        at.end, at.end.level.near(tick.midpoint(), level_knots_[index]));
  }

  /// Turns an end's flux to the channel's direction; `part` picks the value or a slope.
  template <class T, class Part>
  static BoundaryFace orient(int index, const BoundaryFlux<T>& flux, Part part) {
    if (index == 0) {
      return {part(flux.mass), part(flux.momentum), part(flux.slow_wave), part(flux.fast_wave)};
    }
    return {-part(flux.mass), -part(flux.momentum), part(flux.fast_wave), part(flux.slow_wave)};
  }

  // These differentiate by the first `Count` members of BoundaryInput.
  template <int Count>
  void pull_back_by(const double* from, AlignedVector& adjoint, StepAdjoint& sums, Tick tick);
  template <int Count>
  void linearise_by(const double* from, BandTask& bands, Tick tick);
  /// Puts the ends' fluxes in the task, and returns their slopes by each member.
  template <int Count>
  std::array<std::array<BoundaryFace, Count>, 2> differentiate_ends(const double* from,
                                                                    StepTask& step,
                                                                    Tick tick) const;
  template <int Count>
  BoundaryFlux<Dual<double, Count>> differentiate_end(int index, const double* from,
                                                      const StepTask& task, Tick tick) const;
  void beat();

  const Model& model_;
  const Kernel& kernel_;
  StateLayout layout_;
  Channel channel_;
  SegmentCache segments_;
  PaddedRows geometry_;
  ModelFields fields_;
  std::vector<std::vector<std::pair<int, double>>> lateral_shares_;
  Vector lateral_values_;
  std::array<double, 2> end_laterals_{};                  // during the present step
  mutable std::array<std::size_t, 2> discharge_knots_{};  // where each end last read its series
  mutable std::array<std::size_t, 2> level_knots_{};
  AlignedVector scratch_;
  std::array<int, scratch_row> marks_{};
  Tick instant_;  // about time 0
  long cells_since_heartbeat_ = 0;
};

}  // namespace thalweg
