// A balance with its slopes: of a plain face by its adjoint, and of any other from its own code.
// For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/balance.hpp"
#include "thalweg/flow/kernel/face_adjoint.hpp"

namespace thalweg::THALWEG_ISA {

template <bool is_surveyed>
class BalanceSlopes : public Balance<is_surveyed> {
  using Base = Balance<is_surveyed>;
  using Base::task, Base::from, Base::channel, Base::constants, Base::members;

 public:
  THALWEG_INLINE explicit BalanceSlopes(const BalanceTask& task) : Base{task} {}

  THALWEG_INLINE void derive(int i, int place) {
    if constexpr (is_surveyed) {
      const Lanes area = Lanes::load(from.area + i);
      const Lanes discharge = Lanes::load(from.discharge + i);
      using Two = Dual<Lanes, 2>;
      using Own = Dual<Lanes, cell_width>;
      const auto by_state = [&]<class Slopes>(const CellInputs<Slopes>& own)
          __attribute__((always_inline)) {
        const Cell<Slopes> cell = Base::derive_cell(
            i, Slopes::variable(area, cell_area), Slopes::variable(discharge, cell_discharge), own);
        Base::put_cell(place, cell);
        put_cell_slopes<cell_area>(place, cell);
      };
      if (task.by[cell_bed] || task.by[cell_manning] || task.by[cell_plains]) {
        by_state(input_variables<Own>(from.strickler, task.step.manning, i));
      } else {
        by_state(Base::template inputs<Two>(i));
      }
      if (!task.by[cell_width]) return;
      put_cell_slopes<cell_width>(place,
                                  Base::derive_cell(i, Two{area}, Two{discharge},
                                                    with_errors(Base::template inputs<Two>(i), 0)));
    } else {
      Base::derive(i, place);
    }
  }

  THALWEG_INLINE void solve(int f, int place) const {
    const auto at = Base::face(f, place);
    const Imbalance<Lanes> jump = at.imbalance();
    if (!all(Base::is_plain(at, jump) & !(at.bed.lateral > Base::bed_at(f).lateral))) {
      for (int first = 0; first < variables_of(is_surveyed); first += 2) {
        if (task.by[first] || task.by[first + 1]) differentiate(f, place, first);
      }
      return;
    }
    Base::put_plain(f, at, jump);
    put_slopes_by_rates(f, at.mean, 1.0, 1.0);
    if constexpr (is_surveyed) {
      put_surveyed(f, place, gradients(f, at.mean, SurveyedAdjoint{at, constants.centring}));
    } else {
      const double* inverse_width = channel.cell_section.inverse_width + f;
      put_rectangles(f,
                     gradients(f, at.mean,
                               RectangleAdjoint{at, Lanes::load(inverse_width - 1),
                                                Lanes::load(inverse_width), constants.centring}));
    }
  }

 private:
  /// Whether a member of a Cell changes with a variable.
  static constexpr bool feels(int member, int variable) {
    using Water = Cell<Lanes>;
    const auto own = cell_members<Lanes>[member];
    if (variable == cell_discharge)
      return own == &Water::discharge || own == &Water::velocity || own == &Water::celerity;
    if (variable == cell_manning || variable == cell_plains)
      return own == &Water::conveyance_per_area;
    return variable != cell_lateral && own != &Water::discharge;
  }

  /// As those by the variables from `first` on.
  template <int first, class Slopes>
  THALWEG_INLINE void put_cell_slopes(int place, const Cell<Slopes>& cell) {
    unrolled<Slopes::size>([&]<int k>(Fixed<k>) __attribute__((always_inline)) {
      unrolled<members>([&]<int member>(Fixed<member>) __attribute__((always_inline)) {
        if constexpr (feels(member, first + k))
          member_of<member>(cell).slope[k].store(&slopes_[first + k][member][padding + place]);
      });
    });
  }
  THALWEG_INLINE Lanes cell_slope(int member, int variable, int place) const {
    return Lanes::load(&slopes_[variable][member][padding + place]);
  }

  THALWEG_INLINE void put_slopes(int f, int side, int variable, const Flux<Lanes>& of_flux,
                                 Lanes of_lateral = 0.0) const {
    const std::array losses = Base::losses(of_flux, of_lateral);
    unrolled<4>([&](int k) { Base::store(BalanceRows::slope(k, side, variable), f, losses[k]); });
  }

  THALWEG_INLINE void put_slopes_by_rates(int f, const FaceMean<Lanes>& mean, Lanes minus_weight,
                                          Lanes plus_weight) const {
    const Lanes reach = Base::rate_reach(f);
    unrolled<2>([&](int source) __attribute__((always_inline)) {
      const Flux<Lanes> by_rate = rate_correction(mean, minus_weight, plus_weight,
                                                  reach * (1.0 - source), reach * (1.0 * source));
      Base::store(BalanceRows::by_rate(0, source), f, by_rate.mass);
      Base::store(BalanceRows::by_rate(1, source), f, by_rate.momentum_left);
    });
  }

  /// Of each part of a plain face's flux, its correction included.
  template <class Adjoint>
  THALWEG_INLINE Flux<typename Adjoint::Gradient> gradients(int f, const FaceMean<Lanes>& mean,
                                                            const Adjoint& adjoint) const {
    using Two = Dual<Lanes, 2>;
    const Two celerity = Two::variable(mean.celerity, 1);
    const Flux<Two> correction =
        Base::correction(f,
                         FaceMean<Two>{.velocity = Two::variable(mean.velocity, 0),
                                       .celerity = celerity,
                                       .inverse_celerity = celerity.chain(
                                           mean.inverse_celerity, -square(mean.inverse_celerity))},
                         Two{1.0}, Two{1.0});
    const auto of = [&](const Flux<Lanes>& seed, const Two& corrected)
        __attribute__((always_inline)) {
      return adjoint({seed, {0.0, 0.0}, {0.0, 0.0}, 0.0, 0.0, 0.0}, corrected.slope);
    };
    return {of({1.0, 0.0, 0.0}, correction.mass), of({0.0, 1.0, 0.0}, correction.momentum_left),
            of({0.0, 0.0, 1.0}, correction.momentum_right)};
  }

  template <class Gradient, class Slope>
  THALWEG_INLINE static Flux<Lanes> of_each(const Flux<Gradient>& gradients, Slope slope) {
    return {slope(gradients.mass), slope(gradients.momentum_left), slope(gradients.momentum_right)};
  }

  THALWEG_INLINE void put_rectangles(int f, const Flux<RectangleAdjoint::Gradient>& all) const {
    unrolled<2>([&](int side) __attribute__((always_inline)) {
      const auto put = [&](int variable, int index, Lanes factor) __attribute__((always_inline)) {
        if (task.by[variable])
          put_slopes(f, side, variable, of_each(all, [&](auto& by) { return factor * by[index]; }));
      };
      put(cell_area, 2 * side, 1.0);
      put(cell_discharge, 2 * side + 1, 1.0);
      put(cell_bed, 4, 2.0 * side - 1);
      put(cell_manning, 5, Lanes::load(task.step.manning.channel + f - 1 + side));
    });
  }

  THALWEG_INLINE void put_surveyed(int f, int place,
                                   const Flux<SurveyedAdjoint::Gradient>& all) const {
    unrolled<cell_lateral>([&]<int variable>(Fixed<variable>) __attribute__((always_inline)) {
      if (!task.by[variable]) return;
      unrolled<2>([&](int side) __attribute__((always_inline)) {
        put_slopes(
            f, side, variable,
            of_each(
                all, [&](auto& by) __attribute__((always_inline)) {
                  Lanes sum = variable == cell_bed ? (2.0 * side - 1) * by.rise : Lanes{-0.0};
                  unrolled<members>([&]<int member>(Fixed<member>) __attribute__((always_inline)) {
                    if constexpr (feels(member, variable))
                      sum = sum + member_of<member>(side == 0 ? by.left : by.right) *
                                      cell_slope(member, variable, place - 1 + side);
                  });
                  return sum;
                }));
      });
    });
    if (task.by[cell_lateral])
      put_slopes(f, 1, cell_lateral, of_each(all, [](auto& by) { return by.lateral; }), 1.0);
  }

  /// By two variables of the left cell, and then by those of the right one.
  using Four = Dual<Lanes, 4>;

  THALWEG_INLINE Cell<Four> differentiated_cell(int f, int place, int side, int first) const {
    const auto seeded = [&](Lanes value, auto slope) __attribute__((always_inline)) {
      return Four::make(
          value, [&](int k) __attribute__((always_inline)) {
            return k / 2 == side && task.by[first + k % 2] ? slope(first + k % 2) : Lanes{0.0};
          });
    };
    if constexpr (is_surveyed) {
      const Cell<Lanes> values = Base::cell(place - 1 + side);
      Cell<Four> cell;
      unrolled<members>([&]<int member>(Fixed<member>) __attribute__((always_inline)) {
        member_of<member>(cell) = seeded(member_of<member>(values), [&](int variable) {
          return feels(member, variable) ? cell_slope(member, variable, place - 1 + side)
                                         : Lanes{0.0};
        });
      });
      return cell;
    } else {
      const int i = f - 1 + side;
      const auto field = [&](const double* values, int own) __attribute__((always_inline)) {
        return seeded(Lanes::load(values + i),
                      [&](int variable) { return Lanes{variable == own ? 1.0 : 0.0}; });
      };
      return Base::derive_cell(i, field(from.area, cell_area),
                               field(from.discharge, cell_discharge),
                               Base::template inputs<Four>(i));
    }
  }

  /// Any face, by the two variables from `first` on.
  [[gnu::noinline, gnu::flatten]] void differentiate(int f, int place, int first) const {
    const auto [rise, roughness, lateral] = Base::bed_at(f);
    FaceBed<Four> bed{Four{rise}, Four{roughness}, Four{lateral}};
    if (first == cell_bed) {
      bed.rise.slope = {-1.0, 0.0, 1.0, 0.0};
      if constexpr (!is_surveyed) {
        const double* by_manning = task.step.manning.channel + f;
        bed.roughness.slope = {0.0, Lanes::load(by_manning - 1), 0.0, Lanes::load(by_manning)};
      }
    }
    // The variables pair up as bed and n, plains and width, form and side inflow.
    if (first + 1 == cell_lateral) bed.lateral.slope[3] = 1.0;
    const auto at = Base::face(f, differentiated_cell(f, place, 0, first),
                               differentiated_cell(f, place, 1, first), bed);
    const GeneralSolution<Four> solution = Base::general_solution(f, at);
    const std::array losses = Base::losses(f, at.mean, solution);
    unrolled<4>([&](int k) __attribute__((always_inline)) {
      unrolled<4>([&](int by) __attribute__((always_inline)) {
        Base::store(BalanceRows::slope(k, by / 2, first + by % 2), f, losses[k].slope[by]);
      });
    });
    if (first != cell_area) return;
    Base::put(f, losses);
    put_slopes_by_rates(f,
                        {.velocity = at.mean.velocity.value,
                         .celerity = at.mean.celerity.value,
                         .inverse_celerity = at.mean.inverse_celerity.value},
                        solution.minus_weight.value, solution.plus_weight.value);
  }

  /// Of the members of surveyed cells, by each variable.
  alignas(64) double slopes_[is_surveyed ? cell_lateral : 1][members][Base::block + padding];
};

}  // namespace thalweg::THALWEG_ISA
