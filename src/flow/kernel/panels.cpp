// The products and solves of Jacobian columns, and the table of all kernels. Compiled once per
// instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/kernel/lanes.hpp"
#include "thalweg/flow/tridiagonal.hpp"

namespace thalweg::THALWEG_ISA {
namespace {

constexpr int width = panel_columns / Lanes::count;

/// One field of one cell in a panel.
struct PanelRow {
  static constexpr int size = panel_columns;
  std::array<Lanes, width> lanes;

  template <class Lane>
  THALWEG_INLINE static PanelRow make(Lane lane) {
    PanelRow row;
#pragma GCC unroll 16
    for (int k = 0; k < width; ++k) row.lanes[k] = lane(k);
    return row;
  }
  THALWEG_INLINE static PanelRow load(const double* from) {
    return make([&](int k) { return Lanes::load(from + k * Lanes::count); });
  }
  THALWEG_INLINE void store(double* to) const {
#pragma GCC unroll 16
    for (int k = 0; k < width; ++k) lanes[k].store(to + k * Lanes::count);
  }
  THALWEG_INLINE friend PanelRow operator+(const PanelRow& a, const PanelRow& b) {
    return make([&](int k) { return a.lanes[k] + b.lanes[k]; });
  }
  THALWEG_INLINE friend PanelRow operator*(double a, const PanelRow& b) {
    return make([&](int k) { return a * b.lanes[k]; });
  }
};

/// Sets, or adds to, each cell's two fields: the sum over `terms` consecutive rows, from the first
/// of the cell `reach` before it.
template <int reach, int fields, bool adds, class Coefficient>
THALWEG_INLINE void multiply(int first, int last, const double* from, double* to,
                             Coefficient coefficient) {
  for (int cell = first; cell < last; ++cell) {
    const double* source = from + (cell - reach) * fields * panel_columns;
    double* target = to + 2 * cell * panel_columns;
    const PanelRow lead = PanelRow::load(source);
    PanelRow area = coefficient(cell, 0, 0) * lead;
    PanelRow discharge = coefficient(cell, 0, 1) * lead;
#pragma GCC unroll 10
    for (int term = 1; term < (2 * reach + 1) * fields; ++term) {
      const PanelRow change = PanelRow::load(source + term * panel_columns);
      area = area + coefficient(cell, term, 0) * change;
      discharge = discharge + coefficient(cell, term, 1) * change;
    }
    (adds ? area + PanelRow::load(target) : area).store(target);
    (adds ? discharge + PanelRow::load(target + panel_columns) : discharge)
        .store(target + panel_columns);
  }
}

template <int reach, int fields, bool adds>
[[gnu::flatten]] void by_band(int first, int last, const double* band, int stride,
                              const double* from, double* to) {
  multiply<reach, fields, adds>(first, last, from, to, [&](int cell, int term, int field) {
    return band[band_row(term % fields * stencil + term / fields, field) * stride + cell];
  });
}

[[gnu::flatten]] void by_blocks(int cells, const BlockRow* blocks, const double* from, double* to) {
  multiply<1, 2, false>(0, cells, from, to, [&](int cell, int term, int field) {
    return blocks[cell].slopes[term / 2][term % 2][field];
  });
}

[[gnu::flatten]] void solve(int cells, const BlockRow* factors, double* panel) {
  solve_blocks<PanelRow>(cells, factors, panel);
}

}  // namespace

extern const StepKernel rectangle_kernel;
extern const StepKernel surveyed_kernel;
void balance_faces(const BalanceTask& task);

extern const Kernel kernel{
    THALWEG_ISA_NAME,
    &rectangle_kernel,
    &surveyed_kernel,
    balance_faces,
    {by_band<2, 2, false>, by_band<1, 1, true>, by_band<2, 1, true>, by_blocks, solve}};

}  // namespace thalweg::THALWEG_ISA
