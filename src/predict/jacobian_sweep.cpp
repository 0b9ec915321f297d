#include "thalweg/predict/jacobian_sweep.hpp"

#include "thalweg/flow/step_jacobian.hpp"

namespace thalweg {
namespace {

/// The change of a state by every unknown, in the kernel's panels.
class Panels {
 public:
  Panels(int cells, int columns)
      : count{(columns + panel_columns - 1) / panel_columns},
        size_{static_cast<std::size_t>(2 * (cells + 4) * panel_columns)},
        values_(count * size_) {}

  double* panel(int index) { return &values_[index * size_]; }
  double* row(int index, int field, int cell) {
    return panel(index) + (2 * (cell + 2) + field) * panel_columns;
  }
  double& at(int field, int cell, int column) {
    return row(column / panel_columns, field, cell)[column % panel_columns];
  }

  int count;

 private:
  std::size_t size_;
  AlignedVector values_;
};

/// The cells that a panel's unknowns have reached: beyond them, its changes are zero.
struct Reached {
  int first;
  int last;

  /// Takes in the cells next to it, as far as a step carries, where their changes are above
  /// rounding.
  void follow(Panels& changes, int index, int cells, double negligible) {
    const auto is_quiet = [&](int cell) {
      return max_abs({changes.row(index, 0, cell), 2L * panel_columns}) <= negligible;
    };
    if (first > 0 && !(is_quiet(first) && is_quiet(first + 1))) first = std::max(first - 2, 0);
    if (last < cells && !(is_quiet(last - 1) && is_quiet(last - 2)))
      last = std::min(last + 2, cells);
  }
};

/// Only a given start leaves the bed's columns local.
std::vector<Reached> reached_at_start(const Model& model, const Columns& columns, int panels) {
  const int cells = model.grid.cells;
  std::vector<Reached> reached(panels, {0, cells});
  for (int index = 0; !model.initial.is_steady &&
                      (index + 1) * panel_columns <= columns.of(&Sensitivity::bed).count;
       ++index)
    reached[index] = {std::max(index * panel_columns - 4, 0),
                      std::min((index + 1) * panel_columns + 4, cells)};
  return reached;
}

void start_columns(const Model& model, const Start& start, const Columns& columns,
                   Panels& changes) {
  const StateLayout layout{model.grid.cells};
  for (int column = 0; column < columns.count(); ++column) {
    Vector unit(columns.count());
    unit[column] = 1;
    const AlignedVector change = start.push_forward(columns.expand(unit, model));
    layout.for_each(
        [&](int field, int cell, int index) { changes.at(field, cell, column) = change[index]; });
  }
}

/// Adds what the unknowns do directly during a step.
void add_sources(const StepJacobian& step, const Columns& columns, const Model& model, double time,
                 Panels& changes) {
  for (const Parameter& parameter : columns.parameters) {
    if (std::ranges::count(cell_inputs, parameter.through_flow) == 0) continue;
    step.for_each_entry([&](int field, int cell, int source) {
      changes.at(field, cell, parameter.column(source)) +=
          step.by_input(parameter.through_flow, field, cell, source);
    });
  }
  if (const Part knots = columns.of(&Sensitivity::lateral)) {
    step.for_each_lateral_entry(time, [&](int field, int cell, std::size_t knot, double slope) {
      changes.at(field, cell, knots.first + static_cast<int>(knot)) += slope;
    });
  }
  const Part knots = columns.of(&Sensitivity::inflow);
  if (!knots) return;
  const Bracket inflow = bracket(model.left.discharge.knots, time);
  const int knot = knots.first + static_cast<int>(inflow.index);
  for (const int field : {0, 1}) {
    for (const int cell : {0, 1}) {
      changes.at(field, cell, knot) += (1 - inflow.weight) * step.by_inflow(field, cell);
      if (inflow.weight > 0)
        changes.at(field, cell, knot + 1) += inflow.weight * step.by_inflow(field, cell);
    }
  }
}

void add_term(const Sampler::Term& term, Panels& changes, double* __restrict entries) {
  for (int index = 0; index < changes.count; ++index) {
    const double* area = changes.row(index, 0, term.cell);
    const double* discharge = changes.row(index, 1, term.cell);
    for (int k = 0; k < panel_columns; ++k)
      entries[index * panel_columns + k] += term.slope[0] * area[k] + term.slope[1] * discharge[k];
  }
}

}  // namespace

void sweep_jacobian(Stepper& stepper, const Start& start, const Sampler& sampler,
                    const Columns& columns, const RowVisitor& visit) {
  const Model& model = stepper.model();
  AlignedVector state = start.state();
  AlignedVector earlier = state;
  Panels changes{model.grid.cells, columns.count()};
  Panels earlier_changes = changes;
  start_columns(model, start, columns, changes);

  Vector entries(static_cast<std::size_t>(changes.count) * panel_columns);
  std::array<Part, cell_inputs.size()> of_cells;
  std::ranges::transform(cell_inputs_of(model), of_cells.begin(),
                         [&](auto input) { return columns.of(input); });
  const std::function emit = [&](std::size_t row, std::span<const Sampler::Term> terms) {
    std::ranges::fill(entries, 0.0);
    for (const Sampler::Term& term : terms) {
      add_term(term, term.earlier ? earlier_changes : changes, entries.data());
      for (std::size_t k = 0; k < of_cells.size(); ++k) {
        if (of_cells[k])
          entries[of_cells[k].first + (of_cells[k].count > 1 ? term.cell : 0)] += term.slope[2 + k];
      }
    }
    visit(row, View{entries}.first(columns.count()));
  };
  sampler.linearise(0, earlier.data(), state.data(), emit);

  StepJacobian jacobian{stepper};
  std::vector<Reached> reached = reached_at_start(model, columns, changes.count);
  const double negligible = 1e-17 * std::ranges::min(model.width);  // m^2 per m of bed
  for (int step = 0; step < sampler.last_step(); ++step) {
    const Tick tick = tick_of(model.time, step);
    state.swap(earlier);
    std::swap(changes, earlier_changes);
    stepper.advance(earlier.data(), state.data(), tick);
    jacobian.compute(earlier.data(), tick);
    for (int index = 0; index < changes.count; ++index) {
      reached[index].follow(earlier_changes, index, model.grid.cells, negligible);
      jacobian.multiply(reached[index].first, reached[index].last, earlier_changes.panel(index),
                        changes.panel(index));
    }
    add_sources(jacobian, columns, model, tick.midpoint(), changes);
    sampler.linearise(step + 1, earlier.data(), state.data(), emit);
    if (model.heartbeat) model.heartbeat();
  }
}

}  // namespace thalweg
