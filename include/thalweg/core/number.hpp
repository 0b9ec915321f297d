// The vocabulary that generic arithmetic is written in, for plain doubles.
// Lanes (vectors) and Dual (derivatives) supply the same words.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

/// The kernels are compiled once per instruction set, and are only fast as straight-line code.
#define THALWEG_INLINE [[gnu::always_inline]] inline

namespace thalweg {

THALWEG_INLINE double select(bool condition, double yes, double no) { return condition ? yes : no; }
THALWEG_INLINE bool any(bool condition) { return condition; }
THALWEG_INLINE double min(double a, double b) { return b < a ? b : a; }
THALWEG_INLINE double max(double a, double b) { return a < b ? b : a; }
THALWEG_INLINE double abs(double a) { return std::fabs(a); }
THALWEG_INLINE double sqrt(double a) { return std::sqrt(a); }
THALWEG_INLINE double value_of(double a) { return a; }

template <class T>
THALWEG_INLINE T square(const T& a) {
  return a * a;
}

/// a^(-1/3) for a > 0, to rounding and without a division. A third of the bit pattern, subtracted
/// from this, is a guess within 3.5%.
inline constexpr std::uint64_t inverse_cbrt_bits = 0x553EDBAF00000000;

template <class T>
THALWEG_INLINE T refine_inverse_cbrt(const T& a, T root) {
  // Twice the binomial series of (1 - e)^(-1/3), to third order.
  for (int pass = 0; pass < 2; ++pass) {
    const T e = 1.0 - (a * root) * (root * root);
    root = root + (root * e) * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
  }
  return root;
}

THALWEG_INLINE double inverse_cbrt(double a) {
  return refine_inverse_cbrt(
      a, std::bit_cast<double>(inverse_cbrt_bits - std::bit_cast<std::uint64_t>(a) / 3));
}

template <class T>
THALWEG_INLINE T clamp_unit(const T& a) {
  return min(max(a, T{0.0}), T{1.0});
}

/// Rises from 0 at a = 0 to 1 at a = 1, with a continuous slope.
template <class T>
THALWEG_INLINE T smoothstep(const T& a) {
  const T t = clamp_unit(a);
  return t * t * (3.0 - 2.0 * t);
}

}  // namespace thalweg
