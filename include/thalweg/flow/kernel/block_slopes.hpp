// The slopes of each part of a step, from which its adjoint and its band are put together. For the
// kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/block.hpp"
#include "thalweg/flow/kernel/face_adjoint.hpp"

namespace thalweg::THALWEG_ISA {

/// A wave's second-order correction.
struct Correction {
  Lanes speed, weight;
  Dual<Lanes, 2> limited;  // by the upwind and the local strength

  struct Adjoint {
    Wave<Lanes> local;
    Lanes upwind;
  };

  /// From the seeds of the mass flux, and of the momentum that it moves to the right cell.
  THALWEG_INLINE Adjoint undo(Lanes by_mass, Lanes by_push, Lanes ratio) const {
    const Lanes by_correction = by_mass + speed * by_push;
    const Lanes by_limited = by_correction * weight;
    return {{limited.value * (weight * by_push - (0.5 * ratio) * by_correction),
             by_limited * limited.slope[1]},
            by_limited * limited.slope[0]};
  }
};

/// The seeded sum of a solution's slopes.
template <int N>
[[gnu::noinline]] std::array<Lanes, N> contract(const FaceSolution<Dual<Lanes, N>>& of,
                                                const FaceSolution<Lanes>& seed) {
  return (of.flux.mass * seed.flux.mass + of.flux.momentum_left * seed.flux.momentum_left +
          of.flux.momentum_right * seed.flux.momentum_right + of.minus.speed * seed.minus.speed +
          of.minus.strength * seed.minus.strength + of.plus.speed * seed.plus.speed +
          of.plus.strength * seed.plus.strength + of.shore_share * seed.shore_share +
          of.deferred * seed.deferred + of.lateral * seed.lateral)
      .slope;
}

/// Repeats the block's faces from the stored state.
template <bool is_surveyed>
class BlockSlopes : public Block<Lanes, is_surveyed> {
  using Base = Block<Lanes, is_surveyed>;
  using enum Rows::Row;
  /// The variables that a cell always has. The errors of its section take a pass of their own.
  static constexpr int own_count = cell_width;
  static constexpr int error_count = cell_lateral - cell_width;
  using Own = Dual<Lanes, own_count>;

 public:
  using Base::area, Base::discharge, Base::channel, Base::constants, Base::row;
  static constexpr int variables = variables_of(is_surveyed);
  /// By each CellVariable of a face's left cell, and of its right one.
  using Gradient = std::array<std::array<Lanes, variables>, 2>;

  /// The mass flux before the outflow limits, and 1 where they leave it as it is.
  static constexpr int raw_mass = Base::row_count;
  static constexpr int is_free = raw_mass + 1;
  static constexpr int first_cell_slope = is_free + 1;
  static constexpr int row_count =
      first_cell_slope + (is_surveyed ? cell_members<Own>.size() * cell_lateral : 0);

  THALWEG_INLINE BlockSlopes(const StepTask& task, int first, int last)
      : Base{task, {}, first, last}, strickler_{task.from.strickler}, manning_{task.manning} {
    Base::solve_faces();
    if constexpr (is_surveyed) differentiate_cells();
  }

  /// If not, its slopes are unset.
  THALWEG_INLINE bool has_slopes_by(int variable) const {
    return Base::by_errors || variable < cell_width || variable == cell_lateral;
  }

  /// Of the minus and the plus wave. It notes where an outflow limit holds.
  template <Limiter limiter>
  THALWEG_INLINE std::array<Correction, 2> corrections(int f) {
    using Slopes = Dual<Lanes, 2>;
    const auto of = [&](Lanes speed, Field<Lanes> strength) __attribute__((always_inline)) {
      return Correction{
          speed, correction_weight(speed, Base::face_ratio(f)),
          limit<limiter>(Slopes::variable(upwind_of(speed, strength[f - 1], strength[f + 1]), 0),
                         Slopes::variable(strength[f], 1), constants.softness)};
    };
    const Correction minus = of(Base::speed(-1, f), row(minus_strength));
    const Correction plus = of(Base::speed(1, f), row(plus_strength));
    const Lanes raw =
        row(mass)[f] + (minus.weight * minus.limited.value + plus.weight * plus.limited.value);
    const LaneMask is_limited =
        abs(Base::drainable(f, raw, area[f - 1], discharge[f - 1], area[f], discharge[f]) - raw) >
        0.0;
    row(raw_mass).put(f, raw);
    row(is_free).put(f, select(is_limited, 0.0, 1.0));
    has_limited_outflow |= any(is_limited);
    return {minus, plus};
  }

  /// Of the mass flux where an outflow limit holds: by each cell's area and discharge.
  THALWEG_INLINE std::array<Lanes, 4> outflow_slopes(int f) const {
    using Slopes = Dual<Lanes, 4>;
    return Base::drainable(f, Slopes{row(raw_mass)[f]}, Slopes::variable(area[f - 1], 0),
                           Slopes::variable(discharge[f - 1], 1), Slopes::variable(area[f], 2),
                           Slopes::variable(discharge[f], 3))
        .slope;
  }

  /// What a cell beside a shore becomes once it has settled. The slopes are by its unsettled area
  /// and discharge, its own inputs, and then the sums of its faces' shore_share and deferred.
  struct Settling {
    static constexpr int inputs = is_surveyed ? cell_lateral : cell_bed;
    Lanes area_slope;
    std::array<Lanes, inputs + 2> discharge_slopes;
  };

  /// It needs the corrected faces.
  [[gnu::noinline, gnu::flatten]] Settling settling(int i) const {
    using Slopes = Dual<Lanes, Settling::inputs + 2>;
    const Lanes share = Base::face_sum(shore_share, i);
    const Slopes new_area = max(Slopes::variable(Base::updated_area(i), cell_area), Slopes{0.0});
    Slopes settled = Slopes::variable(Base::updated_discharge(i), cell_discharge);
    if (any(share > 0.0)) {
      CellInputs<Slopes> own = own_variables<Slopes>(i);
      if constexpr (is_surveyed) own = with_errors(own, cell_width, Base::by_errors);
      settled =
          Base::settled(i, new_area, settled, Slopes::variable(share, Settling::inputs),
                        Slopes::variable(Base::face_sum(deferred, i), Settling::inputs + 1), own);
    }
    return {new_area.slope[cell_area], settled.slope};
  }

  /// Calls visit(f, gradient_of) for the vectors of faces from `from` to `to`. gradient_of turns
  /// the seed of a first-order solution into a Gradient.
  template <class Visit>
  THALWEG_INLINE void for_each_face(int from, int to, Visit visit) const {
    int f = from;
    for (int k = 0; f <= to; ++k) {
      const int general = k < Base::general_count ? Base::general_faces[k] : to + 1;
      for (; f < general && f <= to; f += Lanes::count) visit_plain(f, visit);
      if (f != general || f > to) continue;
      visit_general(f, visit);
      f += Lanes::count;
    }
  }

  bool has_limited_outflow = false;

 private:
  using FaceDual = Dual<Lanes, is_surveyed ? 2 * own_count + 1 : 6>;

  template <class Slopes>
  THALWEG_INLINE CellInputs<Slopes> own_variables(int i) const {
    if constexpr (is_surveyed) return input_variables<Slopes>(strickler_, manning_, i);
    return {Slopes{0.0}, {Slopes{0.0}, Slopes{0.0}}};
  }

  THALWEG_INLINE Field<Lanes> cell_slope(int member, int variable) const {
    return row(first_cell_slope + variable * cell_members<Own>.size() + member);
  }

  /// Stores the slopes of cell_at(i) as those by the variables from `first` on.
  template <class Slopes, class CellAt>
  THALWEG_INLINE void put_cell_slopes(int first, CellAt cell_at) const {
    for (int i = Base::low - Lanes::count; i < Base::high + Lanes::count; i += Lanes::count) {
      const Cell<Slopes> cell = cell_at(i);
      unrolled<cell_members<Slopes>.size()>([&](int member) {
        unrolled<Slopes::size>([&](int k) {
          cell_slope(member, first + k).put(i, (cell.*cell_members<Slopes>[member]).slope[k]);
        });
      });
    }
  }

  THALWEG_INLINE void differentiate_cells() const {
    put_cell_slopes<Own>(cell_area, [&](int i) {
      return Base::derive_cell(i, Own::variable(area[i], cell_area),
                               Own::variable(discharge[i], cell_discharge), own_variables<Own>(i));
    });
    if (!Base::by_errors) return;
    using Errors = Dual<Lanes, error_count>;
    put_cell_slopes<Errors>(cell_width, [&](int i) {
      return Base::derive_cell(i, Errors{area[i]}, Errors{discharge[i]},
                               with_errors(fixed_inputs<Errors>(strickler_, i), 0));
    });
  }

  /// The left (0) or the right (1) cell of a face. Its first two variables are those from `first`
  /// on.
  THALWEG_INLINE Cell<FaceDual> differentiated_cell(int f, int side, int first) const {
    const int i = f - 1 + side;
    if constexpr (is_surveyed) {
      const Cell<Lanes> values = Base::cell(i);
      Cell<FaceDual> cell;
      unrolled<cell_members<Own>.size()>([&](int member) {
        cell.*cell_members<FaceDual>[member] =
            FaceDual::make(values.*cell_members<Lanes>[member], [&](int k) {
              const int variable = k % own_count + (k % own_count < error_count ? first : 0);
              return k / own_count == side ? cell_slope(member, variable)[i] : Lanes{0.0};
            });
      });
      return cell;
    } else {
      return Base::derive_cell(i, FaceDual::variable(area[i], 2 * side),
                               FaceDual::variable(discharge[i], 2 * side + 1),
                               own_variables<FaceDual>(i));
    }
  }

  [[gnu::noinline, gnu::flatten]] FaceSolution<FaceDual> differentiate_face(int f,
                                                                            int first) const {
    Face<FaceDual, typename Base::Shape> at{
        .left = differentiated_cell(f, 0, first),
        .right = differentiated_cell(f, 1, first),
        .shape = Base::shape(f),
        .bed = {FaceDual{Base::rise[f]}, FaceDual{Base::roughness[f]}, FaceDual{0.0}}};
    at.mean = at.shape.mean(at.left, at.right, constants.tiny_depth);
    if constexpr (is_surveyed) {
      at.bed.rise.slope[cell_bed] = -1.0;
      at.bed.rise.slope[own_count + cell_bed] = 1.0;
      at.bed.lateral =
          available_lateral(FaceDual::variable(Base::lateral[f], 2 * own_count), at.left, at.right);
    } else {
      at.bed.rise.slope[4] = at.bed.roughness.slope[5] = 1.0;
    }
    return weighted(solve_face_general(at, StepConstants{constants}));
  }

  THALWEG_INLINE Gradient by_variables(int f, const std::array<Lanes, FaceDual::size>& by) const {
    if constexpr (is_surveyed) {
      return {{{by[0], by[1], by[2], by[3], by[4], 0.0, 0.0, 0.0},
               {by[5], by[6], by[7], by[8], by[9], 0.0, 0.0, by[10]}}};
    } else {
      return {{{by[0], by[1], -by[4], by[5] * Lanes::load(manning_.channel + f - 1)},
               {by[2], by[3], by[4], by[5] * Lanes::load(manning_.channel + f)}}};
    }
  }

  THALWEG_INLINE std::array<Lanes, variables> by_variables(int i, const Cell<Lanes>& by_cell,
                                                           Lanes by_bed, Lanes by_lateral) const {
    std::array<Lanes, variables> by{0.0, 0.0, by_bed, 0.0, 0.0, 0.0, 0.0, by_lateral};
    unrolled<cell_lateral>([&](int variable) {
      if (!has_slopes_by(variable)) return;
      unrolled<cell_members<Own>.size()>([&](int member) {
        by[variable] =
            by[variable] + by_cell.*cell_members<Lanes>[member] * cell_slope(member, variable)[i];
      });
    });
    return by;
  }

  template <class Visit>
  THALWEG_INLINE void visit_general(int f, Visit visit) const {
    const FaceSolution<FaceDual> solution = differentiate_face(f, cell_area);
    FaceSolution<FaceDual> of_errors;
    if (Base::by_errors) of_errors = differentiate_face(f, cell_width);
    visit(f, [&](const FaceSolution<Lanes>& seed) {
      Gradient gradient = by_variables(f, contract(solution, seed));
      if constexpr (is_surveyed) {
        if (!Base::by_errors) return gradient;
        const auto by = contract(of_errors, seed);
        unrolled<2 * error_count>(
            [&](int k) { gradient[k / 2][cell_width + k % 2] = by[k / 2 * own_count + k % 2]; });
      }
      return gradient;
    });
  }

  template <class Visit>
  THALWEG_INLINE void visit_plain(int f, Visit visit) const {
    const auto face = Base::face(f);
    if constexpr (is_surveyed) {
      const SurveyedAdjoint adjoint{face, constants.centring};
      visit(f, [&](const FaceSolution<Lanes>& seed) {
        const auto [left, right, rise, lateral] = adjoint(seed);
        return Gradient{by_variables(f - 1, left, -rise, 0.0),
                        by_variables(f, right, rise, lateral)};
      });
    } else {
      const double* inverse_width = channel.cell_section.inverse_width + f;
      const RectangleAdjoint adjoint{face, Lanes::load(inverse_width - 1),
                                     Lanes::load(inverse_width), constants.centring};
      visit(f, [&](const FaceSolution<Lanes>& seed) { return by_variables(f, adjoint(seed)); });
    }
  }

  const Strickler<const double*> strickler_;
  const ManningSlopes manning_;
};

}  // namespace thalweg::THALWEG_ISA
