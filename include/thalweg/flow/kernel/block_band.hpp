// The whole Jacobian of a step over one block. For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/block_slopes.hpp"

namespace thalweg::THALWEG_ISA {

/// Each face is transposed once for each of its results. A correction then reaches a face further,
/// by the upwind strength.
template <bool is_surveyed>
class BlockBand : BlockSlopes<is_surveyed> {
  using Base = BlockSlopes<is_surveyed>;
  using Base::first, Base::last, Base::low, Base::high, Base::has_shore;
  using Base::row, Base::variables;

 public:
  THALWEG_INLINE BlockBand(const StepTask& step, const BandTask& task, int first, int last)
      : Base{step, first, last}, task_{task} {}

  template <Limiter limiter>
  THALWEG_INLINE void differentiate_corrections() {
    if (has_shore) Base::template correct_faces<limiter>();
    for (int f = low; f <= high; f += Lanes::count) {
      const std::array<Correction, 2> corrections = Base::template corrections<limiter>(f);
      unrolled<2>([&](int wave) {
        limited(wave, 0).put(f, corrections[wave].limited.value);
        limited(wave, 1).put(f, corrections[wave].limited.slope[0]);
        limited(wave, 2).put(f, corrections[wave].limited.slope[1]);
      });
    }
  }

  THALWEG_INLINE void differentiate_faces() const {
    const int results = has_shore ? result_count : is_surveyed ? shore_share : lateral;
    Base::for_each_face(low, high, [&](int f, auto gradient_of) {
      const std::array corrections{correction(0, f), correction(1, f)};
      for (int result = 0; result < results; ++result) {
        const auto gradient = gradient_of(seed_of(result, corrections, f));
        unrolled<2 * variables>([&](int k) {
          if (!Base::has_slopes_by(k % variables)) return;
          slope(result, k / variables, k % variables)
              .put(f, gradient[k / variables][k % variables]);
        });
      }
    });
    for (int f = first; Base::has_limited_outflow && f <= last; f += Lanes::count) {
      const std::array<Lanes, 4> slopes = Base::outflow_slopes(f);
      for (int k = 0; k < 4; ++k)
        slope(mass, k / 2, k % 2).put(f, slope(mass, k / 2, k % 2)[f] + slopes[k]);
    }
    Base::for_each_end([&](int end, int f) { fix_end(end, f, results); });
  }

  THALWEG_INLINE void assemble_cells() const {
    for (int i = first; i < last; i += Lanes::count) {
      const std::array upwinds{upwinding(i), upwinding(i + 1)};
      for (int variable = 0; variable < variables; ++variable) {
        if (task_.bands[variable] != nullptr) assemble(i, variable, upwinds);
      }
      if (has_shore) settle(i);
    }
    if (first == 0) respond(0, 1);
    if (last == Base::channel.cells) respond(1, last - 1);
  }

 private:
  /// Of a face. The fluxes are with their corrections, but at fixed upwind strengths.
  enum Result {
    mass,
    momentum_left,
    momentum_right,
    minus_strength,
    plus_strength,
    lateral,
    shore_share,
    deferred,
    result_count
  };
  static constexpr int first_slope = Base::row_count + 6;
  static_assert(first_slope + 2 * result_count * variables <= scratch_rows);

  /// How a face's flux follows the strengths beside it.
  struct Upwinding {
    std::array<std::array<Lanes, 2>, 2> gains;  // by the wave, and the face before or after
    std::array<Lanes, 2> speeds;
    Lanes is_free;
  };

  THALWEG_INLINE Field<Lanes> limited(int wave, int part) const {
    return row(Base::row_count + 3 * wave + part);
  }
  /// Of a result, by a variable of the left (0) or the right (1) cell.
  THALWEG_INLINE Field<Lanes> slope(int result, int side, int variable) const {
    return row(first_slope + (2 * variable + side) * result_count + result);
  }
  THALWEG_INLINE Field<Lanes> band(int variable, int place, int field) const {
    return {task_.bands[variable] + band_row(place, field) * task_.stride, nullptr};
  }

  THALWEG_INLINE Correction correction(int wave, int f) const {
    const Lanes speed = Base::speed(2 * wave - 1, f);
    return {
        speed, correction_weight(speed, Base::face_ratio(f)),
        Dual<Lanes, 2>::make(limited(wave, 0)[f], [&](int k) { return limited(wave, 1 + k)[f]; })};
  }

  THALWEG_INLINE FaceSolution<Lanes> seed_of(int result,
                                             const std::array<Correction, 2>& corrections,
                                             int f) const {
    static constexpr double unit[2 * result_count]{0, 0, 0, 0, 0, 0, 0, 0, 1};
    const auto is = [&](int other) { return Lanes{unit[result_count + other - result]}; };
    const Lanes by_mass = is(mass) * row(Base::is_free)[f];
    const auto wave = [&](int k) {
      const Wave<Lanes> by =
          corrections[k]
              .undo(by_mass, is(momentum_left) - is(momentum_right), Base::face_ratio(f))
              .local;
      return Wave<Lanes>{by.speed, by.strength + is(minus_strength + k)};
    };
    return {{by_mass, is(momentum_left), is(momentum_right)},
            wave(0),
            wave(1),
            is(shore_share),
            is(deferred),
            is(lateral)};
  }

  THALWEG_INLINE void fix_end(int end, int f, int results) const {
    limited(0, 1).value[f] = limited(1, 1).value[f] = 0;
    for (int side = 0; side < 2; ++side) {
      for (int variable = 0; variable < variables; ++variable) {
        for (int result = 0; result < results; ++result) slope(result, side, variable).value[f] = 0;
        for (const int strength : {minus_strength, plus_strength})
          slope(strength, side, variable).value[f + 2 * end - 1] = 0;
      }
    }
  }

  /// An end's fluxes reach its own cell, and its strengths the correction at the `inner` face.
  [[gnu::noinline]] void respond(int end, int inner) const {
    const Upwinding up = upwinding(inner);
    for (int side = 0; side < 2; ++side) {
      const int i = inner - 1 + side;
      const double ratio = Lanes{Base::cell_ratio(i)}.front();
      const double own = side == end ? ratio : 0;
      const auto through = [&](int wave, Lanes carried) {
        return (2 * side - 1) * ratio * (carried * up.gains[wave][end]).front();
      };
      const double area[]{(1 - 2 * end) * own, 0, through(0, up.is_free), through(1, up.is_free)};
      const double discharge[]{0, -own, through(0, up.speeds[0]), through(1, up.speeds[1])};
      double kept = 1;
      double by_area = 0;
      double by_discharge = 1;
      if (has_shore) {
        const auto [area_slope, slopes] = Base::settling(i);
        kept = area_slope.front();
        by_area = slopes[cell_area].front();
        by_discharge = slopes[cell_discharge].front();
      }
      const auto mixed = [&](double a, double q) {
        const auto part = [&](int k) { return a * area[k] + q * discharge[k]; };
        return BoundaryFace{part(0), part(1), part(2), part(3)};
      };
      task_.ends[end][2 * side + cell_area] = mixed(kept, 0);
      task_.ends[end][2 * side + cell_discharge] = mixed(by_area, by_discharge);
    }
  }

  THALWEG_INLINE Upwinding upwinding(int f) const {
    Upwinding result{.is_free = row(Base::is_free)[f]};
    unrolled<2>([&](int wave) {
      const Correction own = correction(wave, f);
      const Lanes gain = own.weight * own.limited.slope[0];
      result.gains[wave] = {upwind_of<Lanes>(own.speed, gain, 0.0),
                            upwind_of<Lanes>(own.speed, 0.0, gain)};
      result.speeds[wave] = own.speed;
    });
    return result;
  }

  /// Of a face's final flux, by a variable of cell f - 2 + place.
  THALWEG_INLINE Flux<Lanes> flux_slope(int f, int variable, int place, const Upwinding& up) const {
    if (place < 0 || place > 3) return {0.0, 0.0, 0.0};
    const auto through = [&](int wave) {
      return up.gains[wave][place / 2] *
             slope(minus_strength + wave, place % 2, variable)[place < 2 ? f - 1 : f + 1];
    };
    const Lanes push = up.speeds[0] * through(0) + up.speeds[1] * through(1);
    Flux<Lanes> flux{up.is_free * (through(0) + through(1)), push, -push};
    const auto direct = [&](Result result) { return slope(result, place - 1, variable)[f]; };
    if (place == 1 || place == 2)
      flux.add(1.0, {direct(mass), direct(momentum_left), direct(momentum_right)});
    return flux;
  }

  /// Of the sum of a result over a cell's faces, by a variable of cell i - 2 + place.
  THALWEG_INLINE Lanes sum_slope(Result result, int i, int variable, int place) const {
    const auto of = [&](int face) {
      const int side = place - 1 - face;
      return side == 0 || side == 1 ? slope(result, side, variable)[i + face] : Lanes{0.0};
    };
    return of(0) + of(1);
  }

  THALWEG_INLINE void assemble(int i, int variable, const std::array<Upwinding, 2>& up) const {
    unrolled<stencil>([&](int place) {
      const Flux<Lanes> before = flux_slope(i, variable, place, up[0]);
      const Flux<Lanes> after = flux_slope(i + 1, variable, place - 1, up[1]);
      Lanes outflow = after.mass - before.mass;
      if constexpr (is_surveyed) outflow = outflow - 0.5 * sum_slope(lateral, i, variable, place);
      const auto put = [&](int field, Lanes loss) {
        const double kept = place == stencil / 2 && variable == field ? 1 : 0;
        band(variable, place, field).put(i, kept - Base::cell_ratio(i) * loss);
      };
      put(cell_area, outflow);
      put(cell_discharge, before.momentum_right + after.momentum_left);
    });
  }

  [[gnu::noinline]] void settle(int i) const {
    constexpr int inputs = Base::Settling::inputs;
    const auto [area_slope, slopes] = Base::settling(i);
    for (int variable = 0; variable < variables; ++variable) {
      for (int place = 0; task_.bands[variable] != nullptr && place < stencil; ++place) {
        const Field<Lanes> area = band(variable, place, cell_area);
        const Field<Lanes> discharge = band(variable, place, cell_discharge);
        const bool is_own = place == stencil / 2 && variable >= cell_bed && variable < inputs;
        discharge.put(i, slopes[cell_area] * area[i] + slopes[cell_discharge] * discharge[i] +
                             slopes[inputs] * sum_slope(shore_share, i, variable, place) +
                             slopes[inputs + 1] * sum_slope(deferred, i, variable, place) +
                             (is_own ? slopes[variable] : Lanes{0.0}));
        area.put(i, area_slope * area[i]);
      }
    }
  }

  const BandTask& task_;
};

}  // namespace thalweg::THALWEG_ISA
