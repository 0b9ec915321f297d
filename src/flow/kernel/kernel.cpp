// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/step.hpp"

namespace thalweg::THALWEG_ISA {
namespace {

void multiply_panel(int first, int last, const PullBackTask* rows, const double* from, double* to) {
  constexpr int width = panel_columns / Lanes::count;
  for (int cell = first; cell < last; ++cell) {
    const StateFields<double>& of_area = rows[cell % stencil].result;
    const StateFields<double>& of_discharge = rows[stencil + cell % stencil].result;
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

const StepKernel rectangle_kernel = Steps<false>::kernel;
extern const Kernel kernel{THALWEG_ISA_NAME, &rectangle_kernel, &surveyed_kernel, multiply_panel};

}  // namespace thalweg::THALWEG_ISA
