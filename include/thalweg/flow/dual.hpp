// Forward-mode derivatives: a value and its slopes along N directions.
#pragma once

#include <array>

#include "thalweg/core/number.hpp"

namespace thalweg {

/// V is double or Lanes. At a kink, the slopes are those of the branch that was taken.
template <class V, int N>
struct Dual {
  static constexpr int size = N;
  V value;
  std::array<V, N> slope;

  Dual() = default;
  THALWEG_INLINE explicit Dual(const V& constant) : value{constant} {
    for (V& s : slope) s = 0.0;
  }

  /// The independent variable of direction `index`.
  THALWEG_INLINE static Dual variable(const V& at, int index) {
    Dual result{at};
    result.slope[index] = 1.0;
    return result;
  }

  /// f(this), given f and its derivative here.
  THALWEG_INLINE Dual chain(const V& f, const V& derivative) const {
    return make(f, [&](int i) { return derivative * slope[i]; });
  }

  template <class Slope>
  THALWEG_INLINE static Dual make(const V& f, Slope slope_of) {
    Dual result;
    result.value = f;
#pragma GCC unroll 12
    for (int i = 0; i < N; ++i) result.slope[i] = slope_of(i);
    return result;
  }

  THALWEG_INLINE friend Dual operator+(const Dual& a, const Dual& b) {
    return make(a.value + b.value, [&](int i) { return a.slope[i] + b.slope[i]; });
  }
  THALWEG_INLINE friend Dual operator-(const Dual& a, const Dual& b) {
    return make(a.value - b.value, [&](int i) { return a.slope[i] - b.slope[i]; });
  }
  THALWEG_INLINE friend Dual operator*(const Dual& a, const Dual& b) {
    return make(a.value * b.value,
                [&](int i) { return a.slope[i] * b.value + a.value * b.slope[i]; });
  }
  THALWEG_INLINE friend Dual operator/(const Dual& a, const Dual& b) {
    const V inverse = 1.0 / b.value;
    const V ratio = a.value / b.value;
    return make(ratio, [&](int i) { return (a.slope[i] - ratio * b.slope[i]) * inverse; });
  }
  THALWEG_INLINE friend Dual operator-(const Dual& a) { return a.chain(-a.value, -1.0); }

  THALWEG_INLINE friend Dual operator+(const Dual& a, const V& b) {
    return a.chain(a.value + b, 1.0);
  }
  THALWEG_INLINE friend Dual operator+(const V& a, const Dual& b) { return b + a; }
  THALWEG_INLINE friend Dual operator-(const Dual& a, const V& b) { return a + -b; }
  THALWEG_INLINE friend Dual operator-(const V& a, const Dual& b) { return -b + a; }
  THALWEG_INLINE friend Dual operator*(const Dual& a, const V& b) {
    return a.chain(a.value * b, b);
  }
  THALWEG_INLINE friend Dual operator*(const V& a, const Dual& b) { return b * a; }
  THALWEG_INLINE friend Dual operator/(const Dual& a, const V& b) {
    return a.chain(a.value / b, 1.0 / b);
  }
  THALWEG_INLINE friend Dual operator/(const V& a, const Dual& b) {
    const V inverse = 1.0 / b.value;
    return b.chain(a * inverse, -a * inverse * inverse);
  }

  THALWEG_INLINE friend auto operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  THALWEG_INLINE friend auto operator>(const Dual& a, const Dual& b) { return a.value > b.value; }
  THALWEG_INLINE friend auto operator<(const Dual& a, const V& b) { return a.value < b; }
  THALWEG_INLINE friend auto operator>(const Dual& a, const V& b) { return a.value > b; }

  template <class Mask>
  THALWEG_INLINE friend Dual select(const Mask& condition, const Dual& yes, const Dual& no) {
    return make(select(condition, yes.value, no.value),
                [&](int i) { return select(condition, yes.slope[i], no.slope[i]); });
  }
  THALWEG_INLINE friend Dual min(const Dual& a, const Dual& b) { return select(b < a, b, a); }
  THALWEG_INLINE friend Dual max(const Dual& a, const Dual& b) { return select(a < b, b, a); }
  THALWEG_INLINE friend Dual abs(const Dual& a) { return select(a < 0.0, -a, a); }
  THALWEG_INLINE friend Dual sqrt(const Dual& a) {
    const V root = sqrt(a.value);
    return a.chain(root, 0.5 / root);
  }
  THALWEG_INLINE friend Dual inverse_cbrt(const Dual& a) {
    const V root = inverse_cbrt(a.value);
    return a.chain(root, (-1.0 / 3) * square(square(root)));
  }
  THALWEG_INLINE friend V value_of(const Dual& a) { return a.value; }
};

}  // namespace thalweg
