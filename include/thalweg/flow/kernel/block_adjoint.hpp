// The loops of block.hpp, transposed and in reverse order. For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/block_slopes.hpp"

namespace thalweg::THALWEG_ISA {

template <bool is_surveyed>
class BlockAdjoint : BlockSlopes<is_surveyed> {
  using Base = BlockSlopes<is_surveyed>;
  using Base::first, Base::last, Base::low, Base::high, Base::has_shore, Base::constants;
  using Base::row, Base::speed, Base::for_each_end;

 public:
  THALWEG_INLINE BlockAdjoint(const StepTask& step, PullBackTask& task, int first, int last)
      : Base{step, first, last}, task_{task}, by_updated_{task.seed} {}

  /// From the new state back to the first-order solutions of the faces.
  template <Limiter limiter>
  THALWEG_INLINE void undo_update() {
    if (has_shore) {
      Base::template correct_faces<limiter>();
      undo_settling();
    }
    for (int f = low; f <= high; f += Lanes::count) undo_corrections<limiter>(f);
    for_each_end([&](int side, int f) { undo_end(side, f); });
  }

  /// From there back to the old state, and the other inputs.
  THALWEG_INLINE void undo_faces() const {
    Base::for_each_face(
        first, last, [&](int f, auto gradient_of) { put_gradient(f, gradient_of(face_seed(f))); });
    if (Base::has_limited_outflow) undo_outflow_limits();
    gather_cells();
  }

 private:
  enum AdjointRow {
    by_left_area = Base::row_count,
    by_left_discharge,
    by_right_area,
    by_right_discharge,
    by_mass,
    by_minus_speed,
    by_minus_strength,
    by_minus_upwind,
    by_plus_speed,
    by_plus_strength,
    by_plus_upwind,
    by_unsettled_area,
    by_unsettled_discharge,
    by_shore_share,
    by_deferred
  };
  static_assert(by_deferred < scratch_rows);

  THALWEG_INLINE Lanes by_area(int i) const { return Lanes::load(by_updated_.area + i); }
  /// By a discharge into cell i.
  THALWEG_INLINE Lanes by_inflow(int i) const { return Base::cell_ratio(i) * by_area(i); }
  THALWEG_INLINE Lanes by_final_mass(int f) const { return by_inflow(f) - by_inflow(f - 1); }
  /// By the momentum that a face gives to cell i.
  THALWEG_INLINE Lanes by_momentum(int i) const {
    return -Base::cell_ratio(i) * Lanes::load(by_updated_.discharge + i);
  }

  THALWEG_INLINE void add_to_input(InputSums::Role role, int variable, int i, Lanes slope) const {
    double* sum = task_.inputs + InputSums::row(role, variable) * task_.stride + i;
    (Lanes::load(sum) + slope).store(sum);
  }

  THALWEG_INLINE void undo_settling() {
    constexpr int inputs = Base::Settling::inputs;
    for (int i = low; i < high; i += Lanes::count) {
      const auto [area_slope, slopes] = Base::settling(i);
      const Lanes seed = Lanes::load(by_updated_.discharge + i);
      row(by_unsettled_area).put(i, by_area(i) * area_slope + seed * slopes[cell_area]);
      row(by_unsettled_discharge).put(i, seed * slopes[cell_discharge]);
      row(by_shore_share).put(i, seed * slopes[inputs]);
      row(by_deferred).put(i, seed * slopes[inputs + 1]);
      for (int variable = cell_bed; variable < inputs && i >= first && i < last; ++variable)
        add_to_input(InputSums::alone, variable, i, seed * slopes[variable]);
    }
    by_updated_ = {row(by_unsettled_area).value, row(by_unsettled_discharge).value};
  }

  template <Limiter limiter>
  THALWEG_INLINE void undo_corrections(int f) {
    const auto [minus, plus] = Base::template corrections<limiter>(f);
    const Lanes by_raw = row(Base::is_free)[f] * by_final_mass(f);
    const Lanes by_push = by_momentum(f - 1) - by_momentum(f);
    row(by_mass).put(f, by_raw);
    const auto undo = [&](const Correction& correction, int first_row) {
      const auto [local, upwind] = correction.undo(by_raw, by_push, Base::face_ratio(f));
      row(first_row).put(f, local.speed);
      row(first_row + 1).put(f, local.strength);
      row(first_row + 2).put(f, upwind);
    };
    undo(minus, by_minus_speed);
    undo(plus, by_plus_speed);
  }

  THALWEG_INLINE void undo_end(int side, int f) const {
    row(by_minus_upwind).value[f] = row(by_plus_upwind).value[f] = 0;
    if (side == 0 ? first > 0 : last < f) return;  // It is only in this block's halo.
    const int inward = 1 - 2 * side;
    const auto by_strength = [&](double sign, AdjointRow upwind) {
      const double next_speed = row(Rows::mean_velocity).value[f + inward] +
                                sign * row(Rows::mean_celerity).value[f + inward];
      return (next_speed > 0) == (side == 0) ? row(upwind).value[f + inward] : 0.0;
    };
    const double ratio = constants.ratio * Base::channel.cell_shortness[f - side];
    task_.ends[side] = {inward * ratio * by_updated_.area[f - side],
                        -ratio * by_updated_.discharge[f - side], by_strength(-1, by_minus_upwind),
                        by_strength(1, by_plus_upwind)};
  }

  THALWEG_INLINE FaceSolution<Lanes> face_seed(int f) const {
    const auto wave = [&](double sign, int first_row) {
      const Field<Lanes> upwind = row(first_row + 2);
      return Wave<Lanes>{row(first_row)[f],
                         row(first_row + 1)[f] +
                             upwind_of<Lanes>(speed(sign, f + 1), upwind[f + 1], 0.0) +
                             upwind_of<Lanes>(speed(sign, f - 1), 0.0, upwind[f - 1])};
    };
    const auto of_shore = [&](AdjointRow by) {
      return has_shore ? row(by)[f - 1] + row(by)[f] : Lanes{0.0};
    };
    return {{row(by_mass)[f], by_momentum(f - 1), by_momentum(f)},
            wave(-1, by_minus_speed),
            wave(1, by_plus_speed),
            of_shore(by_shore_share),
            of_shore(by_deferred),
            0.5 * (by_inflow(f - 1) + by_inflow(f))};
  }

  THALWEG_INLINE void put_gradient(int f, const typename Base::Gradient& gradient) const {
    unrolled<4>([&](int k) { row(by_left_area + k).put(f, gradient[k / 2][k % 2]); });
    if (f >= last) return;  // The next block's, or the end.
    unrolled<Base::variables - cell_bed>([&](int input) {
      if (!Base::has_slopes_by(cell_bed + input)) return;
      add_to_input(InputSums::as_left, cell_bed + input, f, gradient[0][cell_bed + input]);
      add_to_input(InputSums::as_right, cell_bed + input, f, gradient[1][cell_bed + input]);
    });
  }

  THALWEG_INLINE void undo_outflow_limits() const {
    for (int f = first; f <= last; f += Lanes::count) {
      const std::array<Lanes, 4> slopes = Base::outflow_slopes(f);
      for (int k = 0; k < 4; ++k)
        row(by_left_area + k).put(f, row(by_left_area + k)[f] + by_final_mass(f) * slopes[k]);
    }
  }

  THALWEG_INLINE void gather_cells() const {
    for_each_end([&](int /*side*/, int f) {
      for (int k = by_left_area; k <= by_right_discharge; ++k) row(k).value[f] = 0;
    });
    const StateFields<double> result = task_.result;
    for (int i = first; i < last; i += Lanes::count) {
      (by_area(i) + row(by_left_area)[i + 1] + row(by_right_area)[i]).store(result.area + i);
      (Lanes::load(by_updated_.discharge + i) + row(by_left_discharge)[i + 1] +
       row(by_right_discharge)[i])
          .store(result.discharge + i);
    }
  }

  PullBackTask& task_;
  StateFields<const double> by_updated_;  // by the new state before it settles
};

}  // namespace thalweg::THALWEG_ISA
