// One time step of a model, and its exact derivatives: the nodes first, and then each reach.
#pragma once

#include "thalweg/flow/directions.hpp"
#include "thalweg/flow/network_matrix.hpp"
#include "thalweg/flow/node_solver.hpp"
#include "thalweg/flow/segment_cache.hpp"
#include "thalweg/flow/step_changes.hpp"

namespace thalweg {

/// The time [s] at which a step starts, and its length.
struct Tick {
  double time;
  double dt;
  double midpoint = time + 0.5 * dt;  // when the nodes and the laterals take their values
};

inline Tick tick_of(const TimeGrid& grid, int step) {
  return {grid.time(step),
          grid.times.empty() ? grid.dt() : grid.times[step + 1] - grid.times[step]};
}

/// A step about this time that no flow outruns. Its length has no say in a wet steady state.
inline Tick instant_at(const Model& model, double time) {
  const double dt = 0.01 * model.mesh.shortest() / celerity(model.scheme.depth);
  return {time - 0.5 * dt, dt, time};
}

/// What the faces and the nodes take from the cells.
struct CellBalance {
  /// With room for the slopes by so many of the CellVariables.
  CellBalance(const StateLayout& layout, int variables)
      : rows{layout, BalanceRows::count(variables)} {}

  PaddedRows rows;          // see BalanceRows
  std::vector<Link> links;  // the slopes by cells beyond a node
};

/// Holds a model's geometry as the kernels want it. The model must outlive it; after its inputs
/// change, call reload. Steps allocate nothing.
class Stepper {
 public:
  explicit Stepper(const Model& model) : Stepper{Channel{model}} {}
  explicit Stepper(Channel channel);
  Stepper(const Stepper&) = delete;
  void reload();

  const Model& model() const { return model_; }
  const Channel& channel() const { return channel_; }
  /// Whose reaches are those that its steps, ports and fluxes speak of.
  const Mesh& pieces() const { return channel_.pieces().mesh; }
  const StateLayout& layout() const { return layout_; }
  const Kernel& kernel() const { return kernel_; }

  /// Writes the state after the step to `to`, and returns the fastest wave speed [m/s] before it,
  /// as StepKernel::advance counts it. `fluxes`, if given, gets the discharge through each face of
  /// each reach in turn: a cell's first face has the cell's number plus its reach's.
  double advance(const double* from, double* to, Tick tick, double* fluxes = nullptr);
  /// The same step, and the change that follows from those of the state and the model.
  void push_forward(const double* from, const double* from_change, StepChange& change, double* to,
                    double* to_change, Tick tick);
  /// The transpose, which turns the adjoint of the state after the step into that before it. Of the
  /// gradient, what the cells' inputs do between the ports is left in `sums`.
  void pull_back(const double* from, AlignedVector& adjoint, StepAdjoint& sums,
                 Sensitivity& gradient, Tick tick);
  /// Fills the bands of the task, and has the responses of each port's cells put in its `ends`.
  void linearise(const double* from, const BandTask& bands, const InputChoice& chosen, Tick tick);
  /// Of a state that changes at this rate. Unless `chosen` is null, it has the slopes by the state
  /// and by those inputs.
  void balance(const double* state, const double* rate, double time, CellBalance& balance,
               const InputChoice* chosen);

  /// The sides of a structure in this state, and the discharge through it.
  std::pair<Passing<double>, double> passing(const double* state, double time, int structure) {
    return nodes_.passing(begin(state, instant_at(model_, time)), structure);
  }

  /// Of the last linearisation or balance.
  const std::vector<NodeSolver::Slope>& port_slopes() const { return nodes_.slopes; }
  /// The area (0) or the discharge (1) that a port's face takes from its cell.
  static double loss(const Port& port, const BoundaryFace& face, int field) {
    return field == 0 ? -port.inward() * face.mass : face.momentum;
  }

  /// Calls visit(face, input, place, share) for each lateral that has a share in the side inflow at
  /// a face between two cells, with the place of this time among its knots.
  template <class Visit>
  void for_each_lateral_share(double time, Visit visit) const {
    for (int k = 0; k < std::ssize(lateral_shares_); ++k) {
      const Bracket now = bracket(model_.laterals[k].discharge.knots, time);
      for (const auto& [face, share] : lateral_shares_[k])
        visit(face, Input{Input::lateral, k}, now, share);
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
  int reaches() const { return static_cast<int>(pieces().reaches.size()); }
  StateFields<double> from_cell(double* state, int first) const {
    return {layout_.area(state) + first, layout_.discharge(state) + first};
  }
  /// Fills a row with the side inflow at each face; `values` gives each lateral's at its knots.
  template <class Values>
  void spread_laterals(Values values, double time, double* row) const {
    if (lateral_shares_.empty()) return;
    std::fill_n(row, layout_.cells, 0.0);
    for_each_lateral_share(time, [&](int face, Input input, Bracket place, double share) {
      if (const View own = values(input); !own.empty())
        row[face] += share * interpolate(own, place);
    });
  }
  /// What every kind of step does first.
  NodeSolver::Moment begin(const double* from, Tick tick);
  /// For these cells, in the step that has begun.
  StepTask task(const double* from, Part cells);
  /// For a reach, once the nodes are solved; its derivatives are by the chosen inputs.
  StepTask task(const double* from, int reach, const InputChoice& chosen = {});

  const Model& model_;
  const Kernel& kernel_;
  StateLayout layout_;
  Channel channel_;
  NodeSolver nodes_;
  std::vector<Port> ports_;
  SegmentCache segments_;
  PaddedRows geometry_;
  ModelFields fields_;
  std::vector<std::vector<std::pair<int, double>>> lateral_shares_;
  StepConstants constants_{};  // of the step that has begun
  std::vector<BoundaryFace> port_seeds_;
  AlignedVector scratch_;
  std::array<int, scratch_row> marks_{};
  double instant_;  // s: the length of a step that no flow outruns
  long cells_since_heartbeat_ = 0;
};

}  // namespace thalweg
