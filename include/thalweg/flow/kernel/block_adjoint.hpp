// The loops of block.hpp, transposed and in reverse order. For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/block.hpp"
#include "thalweg/flow/kernel/face_adjoint.hpp"

namespace thalweg::THALWEG_ISA {

/// Repeats the block's faces from the stored state, and then pulls `count` seeds back through it.
template <int count, bool is_surveyed>
class BlockAdjoint : Block<Lanes, is_surveyed> {
  using Base = Block<Lanes, is_surveyed>;
  using enum Rows::Row;
  using Base::area, Base::discharge, Base::channel, Base::constants;
  using Base::first, Base::last, Base::low, Base::high, Base::general_faces, Base::general_count,
      Base::has_shore;
  using Base::row, Base::face, Base::speed, Base::face_sum, Base::drainable, Base::for_each_end;
  using Row = Rows::Row;

 public:
  THALWEG_INLINE BlockAdjoint(const StepTask& task, PullBackTask* seeds, int first, int last)
      : Base{task, {}, first, last}, seeds_{seeds} {
    Base::solve_faces();
    for (int s = 0; s < count; ++s) by_updated_[s] = seeds[s].seed;
  }

  /// From the new state back to the first-order solutions of the faces.
  template <Limiter limiter>
  THALWEG_INLINE void undo_update() {
    if (has_shore) {
      Base::template correct_faces<limiter>();
      undo_settling();
    }
    for (int f = low; f <= high; f += Lanes::count) undo_correction<limiter>(f);
    for_each_end([&](int side, int f) {
      for (int s = 0; s < count; ++s) undo_end(side, f, s);
    });
  }

  /// From there back to the old state, and the other inputs.
  THALWEG_INLINE void undo_faces() const {
    if constexpr (is_surveyed) {
      for (int f = first; f <= last; f += Lanes::count) undo_general_face(f);
    } else {
      int f = first;
      for (int k = 0; k < general_count && general_faces[k] <= last; ++k) {
        if (general_faces[k] < first) continue;
        undo_plain_faces(f, general_faces[k]);
        undo_general_face(general_faces[k]);
        f = general_faces[k] + Lanes::count;
      }
      undo_plain_faces(f, last + 1);
    }
    if (has_limited_outflow_) undo_outflow_limits();
    for (int s = 0; s < count; ++s) gather_cells(s);
  }

 private:
  /// Each seed has one of each.
  enum AdjointRow {
    by_left_area,
    by_left_discharge,
    by_right_area,
    by_right_discharge,  // as StepInput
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
    by_deferred,
    adjoint_row_count
  };
  static constexpr int raw_mass = Base::row_count;  // before the outflow limits
  static_assert(raw_mass + 1 + count * adjoint_row_count <= scratch_rows);

  THALWEG_INLINE Field<Lanes> bar(int index, int seed) const {
    return row(raw_mass + 1 + seed * adjoint_row_count + index);
  }
  THALWEG_INLINE Lanes by_final_mass(int f, int s) const {
    return constants.ratio *
           (Lanes::load(by_updated_[s].area + f) - Lanes::load(by_updated_[s].area + f - 1));
  }
  /// By the momentum that a face gives to cell i.
  THALWEG_INLINE Lanes by_momentum(int i, int s) const {
    return -constants.ratio * Lanes::load(by_updated_[s].discharge + i);
  }

  THALWEG_INLINE void add_to_input(int input, int i, int s, Lanes slope) const {
    double* sum = seeds_[s].inputs + (input - face_rise) * seeds_[s].stride + i;
    (Lanes::load(sum) + slope).store(sum);
  }

  [[gnu::noinline, gnu::flatten]] void undo_settling() {
    using Slopes = Dual<Lanes, is_surveyed ? 7 : 4>;
    for (int i = low; i < high; i += Lanes::count) {
      const Lanes share = face_sum(shore_share, i);
      const Slopes new_area = max(Slopes::variable(Base::updated_area(i), 0), Slopes{0.0});
      Slopes settled = Slopes::variable(Base::updated_discharge(i), 1);
      if (any(share > 0.0)) {
        settled = Base::settled(i, new_area, settled, Slopes::variable(share, 2),
                                Slopes::variable(face_sum(deferred, i), 3),
                                Base::template input_variables<Slopes>(i, 4));
      }
      for (int s = 0; s < count; ++s) {
        const Lanes seed = Lanes::load(seeds_[s].seed.discharge + i);
        bar(by_unsettled_area, s)
            .put(i, Lanes::load(seeds_[s].seed.area + i) * new_area.slope[0] +
                        seed * settled.slope[0]);
        for (const int k : {1, 2, 3}) bar(by_unsettled_area + k, s).put(i, seed * settled.slope[k]);
        for (int k = 4; k < std::ssize(settled.slope) && i >= first && i < last; ++k)
          add_to_input(own_bed + k - 4, i, s, seed * settled.slope[k]);
      }
    }
    for (int s = 0; s < count; ++s)
      by_updated_[s] = {bar(by_unsettled_area, s).value, bar(by_unsettled_discharge, s).value};
  }

  template <Limiter limiter>
  THALWEG_INLINE void undo_correction(int f) {
    using Slopes = Dual<Lanes, 2>;
    struct Correction {
      Lanes speed, weight;
      Slopes limited;  // by the upwind and the local strength
    };
    const auto correction = [&](Lanes speed, Row strengths) __attribute__((always_inline)) {
      return Correction{
          speed, correction_weight(speed, constants.ratio),
          limit<limiter>(
              Slopes::variable(upwind_of(speed, row(strengths)[f - 1], row(strengths)[f + 1]), 0),
              Slopes::variable(row(strengths)[f], 1), constants.softness)};
    };
    const Correction minus = correction(speed(-1, f), minus_strength);
    const Correction plus = correction(speed(1, f), plus_strength);
    const Lanes raw =
        row(mass)[f] + (minus.weight * minus.limited.value + plus.weight * plus.limited.value);
    const Lanes allowed = drainable(raw, area[f - 1], discharge[f - 1], area[f], discharge[f]);
    const LaneMask limited = abs(allowed - raw) > 0.0;
    row(raw_mass).put(f, raw);
    has_limited_outflow_ |= any(limited);

    for (int s = 0; s < count; ++s) {
      const Lanes by_raw = select(limited, 0.0, by_final_mass(f, s));
      const Lanes by_push = by_momentum(f - 1, s) - by_momentum(f, s);
      bar(by_mass, s).put(f, by_raw);
      const auto undo = [&](const Correction& of, int first_row) {
        const Lanes by_correction = by_raw + of.speed * by_push;
        const Lanes by_limited = by_correction * of.weight;
        bar(first_row, s)
            .put(f, of.limited.value *
                        (of.weight * by_push - (0.5 * constants.ratio) * by_correction));
        bar(first_row + 1, s).put(f, by_limited * of.limited.slope[1]);
        bar(first_row + 2, s).put(f, by_limited * of.limited.slope[0]);
      };
      undo(minus, by_minus_speed);
      undo(plus, by_plus_speed);
    }
  }

  THALWEG_INLINE void undo_end(int side, int f, int s) const {
    bar(by_minus_upwind, s).value[f] = bar(by_plus_upwind, s).value[f] = 0;
    if (side == 0 ? first > 0 : last < f) return;  // It is only in this block's halo.
    const int inward = 1 - 2 * side;
    const auto by_strength = [&](double sign, AdjointRow upwind) {
      return (row(mean_velocity).value[f + inward] + sign * row(mean_celerity).value[f + inward] >
              0) == (side == 0)
                 ? bar(upwind, s).value[f + inward]
                 : 0.0;
    };
    seeds_[s].ends[side] = {inward * constants.ratio * by_updated_[s].area[f - side],
                            -constants.ratio * by_updated_[s].discharge[f - side],
                            by_strength(-1, by_minus_upwind), by_strength(1, by_plus_upwind)};
  }

  THALWEG_INLINE FaceSolution<Lanes> face_seed(int f, int s) const {
    const auto wave = [&](double sign, int first_row) {
      const Field<Lanes> upwind = bar(first_row + 2, s);
      return Wave<Lanes>{bar(first_row, s)[f],
                         bar(first_row + 1, s)[f] +
                             upwind_of<Lanes>(speed(sign, f + 1), upwind[f + 1], 0.0) +
                             upwind_of<Lanes>(speed(sign, f - 1), 0.0, upwind[f - 1])};
    };
    return {{bar(by_mass, s)[f], by_momentum(f - 1, s), by_momentum(f, s)},
            wave(-1, by_minus_speed),
            wave(1, by_plus_speed),
            0.0,
            0.0,
            (0.5 * constants.ratio) *
                (Lanes::load(by_updated_[s].area + f - 1) + Lanes::load(by_updated_[s].area + f))};
  }

  template <std::size_t size>
  THALWEG_INLINE void put_gradient(int f, int s, const std::array<Lanes, size>& gradient) const {
#pragma GCC unroll 4
    for (int k = left_area; k <= right_discharge; ++k) bar(by_left_area + k, s).put(f, gradient[k]);
    if (f >= last) return;  // The next block's, or the end.
#pragma GCC unroll 8
    for (int k = face_rise; k < static_cast<int>(size); ++k) add_to_input(k, f, s, gradient[k]);
  }

  THALWEG_INLINE void undo_plain_faces(int from, int to) const {
    for (int f = from; f < to; f += Lanes::count) {
      const auto at = face(f);
      const Imbalance<Lanes> jump = at.imbalance();
      const PlainFaceAdjoint adjoint{
          at, jump, Lanes::load(channel.cell_section.inverse_width + f - 1),
          Lanes::load(channel.cell_section.inverse_width + f), constants.centring};
      for (int s = 0; s < count; ++s) put_gradient(f, s, adjoint(face_seed(f, s)));
    }
  }

  using FaceDual = Dual<Lanes, is_surveyed ? own_bed : left_bed>;

  THALWEG_INLINE void undo_general_face(int f) const {
    const FaceSolution<FaceDual> solution = Base::template differentiate_face<FaceDual>(f);
    for (int s = 0; s < count; ++s) {
      FaceSolution<Lanes> seed = face_seed(f, s);
      if (has_shore) {
        seed.shore_share = bar(by_shore_share, s)[f - 1] + bar(by_shore_share, s)[f];
        seed.deferred = bar(by_deferred, s)[f - 1] + bar(by_deferred, s)[f];
      }
      put_gradient(f, s, contract<FaceDual::size>(solution, seed));
    }
  }

  THALWEG_INLINE void undo_outflow_limits() const {
    using Slopes = Dual<Lanes, 4>;
    for (int f = first; f <= last; f += Lanes::count) {
      const Slopes allowed = drainable(
          Slopes{row(raw_mass)[f]}, Slopes::variable(area[f - 1], left_area),
          Slopes::variable(discharge[f - 1], left_discharge), Slopes::variable(area[f], right_area),
          Slopes::variable(discharge[f], right_discharge));
      for (int s = 0; s < count; ++s) {
        for (int k = left_area; k <= right_discharge; ++k) {
          bar(by_left_area + k, s)
              .put(f, bar(by_left_area + k, s)[f] + by_final_mass(f, s) * allowed.slope[k]);
        }
      }
    }
  }

  THALWEG_INLINE void gather_cells(int s) const {
    for_each_end([&](int /*side*/, int f) {
      for (int k = left_area; k <= right_discharge; ++k) bar(by_left_area + k, s).value[f] = 0;
    });
    const StateFields<double>& result = seeds_[s].result;
    for (int i = first; i < last; i += Lanes::count) {
      (Lanes::load(by_updated_[s].area + i) + bar(by_left_area, s)[i + 1] +
       bar(by_right_area, s)[i])
          .store(result.area + i);
      (Lanes::load(by_updated_[s].discharge + i) + bar(by_left_discharge, s)[i + 1] +
       bar(by_right_discharge, s)[i])
          .store(result.discharge + i);
    }
  }

  PullBackTask* const seeds_;
  std::array<StateFields<const double>, count> by_updated_;  // by the new state before it settles
  bool has_limited_outflow_ = false;
};

}  // namespace thalweg::THALWEG_ISA
