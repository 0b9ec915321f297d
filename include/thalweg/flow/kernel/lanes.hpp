// A vector of doubles that behaves like one double. For the kernel sources alone: the type
// differs with the instruction set that the including file is compiled for.
#pragma once

#include <hwy/highway.h>

#include "thalweg/core/number.hpp"

namespace thalweg::THALWEG_ISA {

namespace hn = hwy::HWY_NAMESPACE;
using LaneTag = hn::ScalableTag<double>;

struct LaneMask {
  hn::Mask<LaneTag> raw;

  THALWEG_INLINE friend LaneMask operator&(LaneMask a, LaneMask b) { return {And(a.raw, b.raw)}; }
  THALWEG_INLINE friend LaneMask operator|(LaneMask a, LaneMask b) { return {Or(a.raw, b.raw)}; }
  THALWEG_INLINE friend LaneMask operator!(LaneMask a) { return {Not(a.raw)}; }
  THALWEG_INLINE friend bool any(LaneMask a) { return !AllFalse(LaneTag{}, a.raw); }
  THALWEG_INLINE friend bool all(LaneMask a) { return AllTrue(LaneTag{}, a.raw); }
};

struct Lanes {
  static constexpr int count = static_cast<int>(MaxLanes(LaneTag{}));
  hn::Vec<LaneTag> raw;

  Lanes() = default;
  THALWEG_INLINE Lanes(hn::Vec<LaneTag> vector) : raw{vector} {}
  THALWEG_INLINE Lanes(double value) : raw{Set(LaneTag{}, value)} {}

  THALWEG_INLINE static Lanes load(const double* from) { return LoadU(LaneTag{}, from); }
  THALWEG_INLINE void store(double* to) const { StoreU(raw, LaneTag{}, to); }
  THALWEG_INLINE double front() const { return GetLane(raw); }
  THALWEG_INLINE double largest() const { return GetLane(MaxOfLanes(LaneTag{}, raw)); }

  THALWEG_INLINE friend Lanes operator+(Lanes a, Lanes b) { return Add(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes operator-(Lanes a, Lanes b) { return Sub(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes operator*(Lanes a, Lanes b) { return Mul(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes operator/(Lanes a, Lanes b) { return Div(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes operator-(Lanes a) { return Neg(a.raw); }
  THALWEG_INLINE friend LaneMask operator<(Lanes a, Lanes b) { return {Lt(a.raw, b.raw)}; }
  THALWEG_INLINE friend LaneMask operator>(Lanes a, Lanes b) { return {Gt(a.raw, b.raw)}; }
  THALWEG_INLINE friend Lanes min(Lanes a, Lanes b) { return Min(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes max(Lanes a, Lanes b) { return Max(a.raw, b.raw); }
  THALWEG_INLINE friend Lanes abs(Lanes a) { return Abs(a.raw); }
  THALWEG_INLINE friend Lanes sqrt(Lanes a) { return Sqrt(a.raw); }
  THALWEG_INLINE friend Lanes value_of(Lanes a) { return a; }
};

THALWEG_INLINE Lanes select(LaneMask condition, Lanes yes, Lanes no) {
  return IfThenElse(condition.raw, yes.raw, no.raw);
}

THALWEG_INLINE Lanes inverse_cbrt(Lanes a) {
  const hn::RebindToUnsigned<LaneTag> bits;
  auto third = hn::ShiftRight<2>(BitCast(bits, a.raw));
  third = Add(third, hn::ShiftRight<2>(third));
  third = Add(third, hn::ShiftRight<4>(third));
  third = Add(third, hn::ShiftRight<8>(third));
  return refine_inverse_cbrt<Lanes>(a,
                                    BitCast(LaneTag{}, Sub(Set(bits, inverse_cbrt_bits), third)));
}

}  // namespace thalweg::THALWEG_ISA
