// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/balance_slopes.hpp"

namespace thalweg::THALWEG_ISA {
namespace {

template <class Faces>
[[gnu::flatten, gnu::noinline]] void balance(const BalanceTask& task) {
  Faces faces{task};
  const int cells = task.step.channel.cells;
  for (int first = 0; first < cells; first += Faces::block) {
    const int last = first + Faces::block < cells ? first + Faces::block : cells;
    for (int i = first - Lanes::count; i < last; i += Lanes::count) faces.derive(i, i - first);
    for (int f = first; f < last; f += Lanes::count) faces.solve(f, f - first);
  }
}

}  // namespace

void balance_faces(const BalanceTask& task) {
  const bool slopes = task.by[cell_area];
  if (task.step.channel.segments.first != nullptr)
    return slopes ? balance<BalanceSlopes<true>>(task) : balance<Balance<true>>(task);
  slopes ? balance<BalanceSlopes<false>>(task) : balance<Balance<false>>(task);
}

}  // namespace thalweg::THALWEG_ISA
