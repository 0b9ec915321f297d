// A whole step, block by block, for one kind of section. For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/block_adjoint.hpp"
#include "thalweg/flow/kernel/block_band.hpp"

namespace thalweg::THALWEG_ISA {

extern const StepKernel rectangle_kernel;
extern const StepKernel surveyed_kernel;

template <bool is_surveyed>
struct Steps {
  template <class T>
  [[gnu::flatten]] static double step(const StepTask& task, const StepFields<const double>& change,
                                      Field<T> area, Field<T> discharge) {
    double fastest = 0;
    for_each_block(task.channel.cells, [&](int first, int last) {
      Block<T, is_surveyed> block{task, change, first, last};
      fastest = thalweg::max(fastest, block.solve_faces());
      with_limiter(task.limiter, [&](auto limiter) { block.template correct_faces<limiter()>(); });
      block.update_cells(area, discharge);
      for (int f = first; task.fluxes != nullptr && f <= last; ++f)
        task.fluxes[f] = block.row(Rows::final_mass).value[f];
    });
    return fastest;
  }

  static double advance(const StepTask& task, StateFields<double> to) {
    return step<Lanes>(task, {}, {to.area, nullptr}, {to.discharge, nullptr});
  }

  static void push_forward(const StepTask& task, const StepFields<const double>& change,
                           StateFields<double> to, StateFields<double> to_change) {
    step<TangentLanes>(task, change, {to.area, to_change.area},
                       {to.discharge, to_change.discharge});
  }

  [[gnu::flatten]] static void pull_back(const StepTask& step, PullBackTask& task) {
    for_each_block(step.channel.cells, [&](int first, int last) {
      BlockAdjoint<is_surveyed> block{step, task, first, last};
      with_limiter(step.limiter, [&](auto limiter) { block.template undo_update<limiter()>(); });
      block.undo_faces();
    });
  }

  [[gnu::flatten]] static void linearise(const StepTask& step, const BandTask& task) {
    for_each_block(step.channel.cells, [&](int first, int last) {
      BlockBand<is_surveyed> block{step, task, first, last};
      with_limiter(step.limiter,
                   [&](auto limiter) { block.template differentiate_corrections<limiter()>(); });
      block.differentiate_faces();
      block.assemble_cells();
    });
  }

  static constexpr StepKernel kernel{advance, push_forward, pull_back, linearise};
};

}  // namespace thalweg::THALWEG_ISA
