// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/block.hpp"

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

}  // namespace

extern const Kernel kernel{THALWEG_ISA_NAME, advance};

}  // namespace thalweg::THALWEG_ISA
