// The products and solves of Jacobian columns, and the table of all kernels. Compiled once per
// instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/kernel/lanes.hpp"
#include "thalweg/flow/tridiagonal.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace thalweg::THALWEG_ISA {
namespace {

/// While it lives, results that would be subnormal are zero. Changes fade to that size far from
/// their cause, and some processors take a hundred times as long over each.
class NoSubnormals {
#ifdef __SSE__
 public:
  THALWEG_INLINE NoSubnormals() { _mm_setcsr(before_ | _MM_FLUSH_ZERO_ON); }
  NoSubnormals(const NoSubnormals&) = delete;
  THALWEG_INLINE ~NoSubnormals() { _mm_setcsr(before_); }

 private:
  unsigned before_ = _mm_getcsr();
#endif
};

/// One field of one cell in a panel.
template <class Real>
struct PanelRow {
  using Tag = hn::CappedTag<Real, panel_columns>;
  static constexpr int size = panel_columns;
  static constexpr int lanes = static_cast<int>(MaxLanes(Tag{}));
  static constexpr int width = size / lanes;
  hn::Vec<Tag> vectors[width];

  template <class Vector>
  THALWEG_INLINE static PanelRow make(Vector vector) {
    PanelRow row;
#pragma GCC unroll 16
    for (int k = 0; k < width; ++k) row.vectors[k] = vector(k);
    return row;
  }
  THALWEG_INLINE static PanelRow load(const Real* from) {
    return make([&](int k) { return LoadU(Tag{}, from + k * lanes); });
  }
  THALWEG_INLINE void store(Real* to) const {
#pragma GCC unroll 16
    for (int k = 0; k < width; ++k) StoreU(vectors[k], Tag{}, to + k * lanes);
  }
  THALWEG_INLINE friend PanelRow operator+(const PanelRow& a, const PanelRow& b) {
    return make([&](int k) { return Add(a.vectors[k], b.vectors[k]); });
  }
  THALWEG_INLINE friend PanelRow operator-(const PanelRow& a, const PanelRow& b) {
    return make([&](int k) { return Sub(a.vectors[k], b.vectors[k]); });
  }
  THALWEG_INLINE friend PanelRow operator*(Real a, const PanelRow& b) {
    return make([&](int k) { return Mul(Set(Tag{}, a), b.vectors[k]); });
  }
};

/// Sets, or adds to, each cell's two fields: the sum over `terms` consecutive rows, from the first
/// of the cell `reach` before it.
template <int reach, int fields, bool adds, class Real, class Coefficient>
THALWEG_INLINE void multiply(int first, int last, const Real* from, Real* to,
                             Coefficient coefficient) {
  using Row = PanelRow<Real>;
  [[maybe_unused]] const NoSubnormals flushing;
  for (int cell = first; cell < last; ++cell) {
    const Real* source = from + (cell - reach) * fields * panel_columns;
    Real* target = to + 2 * cell * panel_columns;
    const Row lead = Row::load(source);
    Row area = coefficient(cell, 0, 0) * lead;
    Row discharge = coefficient(cell, 0, 1) * lead;
#pragma GCC unroll 10
    for (int term = 1; term < (2 * reach + 1) * fields; ++term) {
      const Row change = Row::load(source + term * panel_columns);
      area = area + coefficient(cell, term, 0) * change;
      discharge = discharge + coefficient(cell, term, 1) * change;
    }
    (adds ? area + Row::load(target) : area).store(target);
    (adds ? discharge + Row::load(target + panel_columns) : discharge)
        .store(target + panel_columns);
  }
}

template <int reach, int fields, bool adds, class Real>
[[gnu::flatten]] void by_band(int first, int last, const Real* band, int stride, const Real* from,
                              Real* to) {
  multiply<reach, fields, adds>(first, last, from, to, [&](int cell, int term, int field) {
    return band[band_row(term % fields * stencil + term / fields, field) * stride + cell];
  });
}

template <class Real>
[[gnu::flatten]] void by_blocks(int cells, const Real* blocks, const Real* from, Real* to) {
  multiply<1, 2, false>(0, cells, from, to, [&](int cell, int term, int field) {
    return blocks[BlockRow::place(cell, 0) + 2 * term + field];
  });
}

template <class Real>
[[gnu::flatten]] void solve(int cells, const Real* factors, Real* panel) {
  [[maybe_unused]] const NoSubnormals flushing;
  solve_blocks<PanelRow<Real>>(cells, factors, panel);
}

template <class Real>
[[gnu::flatten]] void extrapolate(int cells, const Real* origin, double reach, Real* changes) {
  using Row = PanelRow<Real>;
  [[maybe_unused]] const NoSubnormals flushing;
  for (int i = 0; i < 2 * cells * panel_columns; i += panel_columns) {
    const Row start = Row::load(origin + i);
    (start + static_cast<Real>(reach) * (Row::load(changes + i) - start)).store(changes + i);
  }
}

void round(std::size_t count, const double* values, float* rounded) {
  const hn::Rebind<float, LaneTag> singles;
  [[maybe_unused]] const NoSubnormals flushing;
  std::size_t i = 0;
  for (; i + Lanes::count <= count; i += Lanes::count)
    StoreU(DemoteTo(singles, Lanes::load(values + i).raw), singles, rounded + i);
  for (; i < count; ++i) rounded[i] = static_cast<float>(values[i]);
}

template <class Real>
constexpr PanelKernel<Real> panel_kernel{by_band<2, 2, false, Real>,
                                         by_band<1, 1, true, Real>,
                                         by_band<2, 1, true, Real>,
                                         by_blocks<Real>,
                                         solve<Real>,
                                         extrapolate<Real>};

}  // namespace

extern const StepKernel rectangle_kernel;
extern const StepKernel surveyed_kernel;
void balance_faces(const BalanceTask& task);

extern constexpr Kernel kernel{THALWEG_ISA_NAME,
                               &rectangle_kernel,
                               &surveyed_kernel,
                               balance_faces,
                               round,
                               {panel_kernel<double>, panel_kernel<float>}};

}  // namespace thalweg::THALWEG_ISA
