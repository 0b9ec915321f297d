// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/block_adjoint.hpp"

namespace thalweg::THALWEG_ISA {
namespace {

template <class T>
[[gnu::flatten]] double step(const StepTask& task, const StepFields<const double>& change,
                             Field<T> area, Field<T> discharge) {
  double fastest = 0;
  for_each_block(task.channel.cells, [&](int first, int last) {
    Block<T> block{task, change, first, last};
    fastest = thalweg::max(fastest, block.solve_faces());
    with_limiter(task.limiter, [&](auto limiter) { block.template correct_faces<limiter()>(); });
    block.update_cells(area, discharge);
  });
  return fastest;
}

double advance(const StepTask& task, StateFields<double> to) {
  return step<Lanes>(task, {}, {to.area, nullptr}, {to.discharge, nullptr});
}

void push_forward(const StepTask& task, const StepFields<const double>& change,
                  StateFields<double> to, StateFields<double> to_change) {
  step<TangentLanes>(task, change, {to.area, to_change.area}, {to.discharge, to_change.discharge});
}

template <int count>
[[gnu::flatten]] void pull_back_seeds(const StepTask& task, PullBackTask* seeds) {
  for_each_block(task.channel.cells, [&](int first, int last) {
    BlockAdjoint<count> block{task, seeds, first, last};
    with_limiter(task.limiter, [&](auto limiter) { block.template undo_update<limiter()>(); });
    block.undo_faces();
  });
}

void pull_back(const StepTask& task, PullBackTask* seeds, int count) {
  if (count == 1) {
    pull_back_seeds<1>(task, seeds);
  } else {
    pull_back_seeds<colour_count>(task, seeds);
  }
}

void multiply_panel(int first, int last, const PullBackTask* rows, const double* from, double* to) {
  constexpr int width = panel_columns / Lanes::count;
  for (int cell = first; cell < last; ++cell) {
    const StepFields<double>& of_area = rows[cell % stencil].result;
    const StepFields<double>& of_discharge = rows[stencil + cell % stencil].result;
    std::array<Lanes, width> area;
    std::array<Lanes, width> discharge;
#pragma GCC unroll 10
    for (int term = 0; term < 2 * stencil; ++term) {
      const int source = cell - 2 + term / 2;
      const Lanes to_area = (term % 2 == 0 ? of_area.area : of_area.discharge)[source];
      const Lanes to_discharge =
          (term % 2 == 0 ? of_discharge.area : of_discharge.discharge)[source];
#pragma GCC unroll 16
      for (int k = 0; k < width; ++k) {
        const Lanes change =
            Lanes::load(from + (2 * cell + term) * panel_columns + k * Lanes::count);
        area[k] = term == 0 ? to_area * change : area[k] + to_area * change;
        discharge[k] = term == 0 ? to_discharge * change : discharge[k] + to_discharge * change;
      }
    }
#pragma GCC unroll 16
    for (int k = 0; k < width; ++k) {
      area[k].store(to + (2 * cell + 4) * panel_columns + k * Lanes::count);
      discharge[k].store(to + (2 * cell + 5) * panel_columns + k * Lanes::count);
    }
  }
}

}  // namespace

extern const Kernel kernel{THALWEG_ISA_NAME, advance, push_forward, pull_back, multiply_panel};

}  // namespace thalweg::THALWEG_ISA
