// What the faces take from their cells at one instant, for implicit steps. For the kernel sources
// alone.
#pragma once

#include "thalweg/flow/kernel/arrays.hpp"

namespace thalweg::THALWEG_ISA {

/// A `place` is that of a cell or a face in its block.
template <bool is_surveyed>
class Balance : protected Sections<is_surveyed> {
 public:
  static constexpr int block = 64;  // whose cells and slopes stay in the first-level cache

  THALWEG_INLINE explicit Balance(const BalanceTask& task)
      : Base{task.step.channel, task.step.constants}, task{task}, from{task.step.from} {}

  THALWEG_INLINE void derive(int i, int place) {
    put_cell(place, Base::derive_cell(i, Lanes::load(from.area + i),
                                      Lanes::load(from.discharge + i), inputs<Lanes>(i)));
  }

  THALWEG_INLINE void solve(int f, int place) const {
    const Pair<Lanes> at = face(f, place);
    const Imbalance<Lanes> jump = at.imbalance();
    if (all(is_plain(at, jump))) return put_plain(f, at, jump);
    solve_general(f, place);
  }

 protected:
  using Base = Sections<is_surveyed>;
  using Base::channel, Base::constants;
  template <class T>
  using Pair = Face<T, typename Base::Shape>;
  static constexpr int members = is_surveyed ? 8 : 6;  // of a Cell

  template <class U>
  THALWEG_INLINE CellInputs<U> inputs(int i) const {
    if constexpr (is_surveyed) return fixed_inputs<U>(from.strickler, i);
    return {U{0.0}, {U{0.0}, U{0.0}}};
  }

  template <class U>
  THALWEG_INLINE void put_cell(int place, const Cell<U>& cell) {
    unrolled<members>(
        [&](auto k) { value_of(member_of<k>(cell)).store(&cells_[k][padding + place]); });
  }

  THALWEG_INLINE Cell<Lanes> cell(int place) const {
    const auto member = [&](int k) __attribute__((always_inline)) {
      return k < members ? Lanes::load(&cells_[k][padding + place]) : Lanes{0.0};
    };
    return {member(0), member(1), member(2), member(3), member(4), member(5), member(6), member(7)};
  }

  /// With the side inflow that is asked for.
  THALWEG_INLINE FaceBed<Lanes> bed_at(int f) const {
    return {Lanes::load(from.rise + f), Lanes::load(from.roughness + f),
            is_surveyed ? Lanes::load(from.lateral + f) : Lanes{0.0}};
  }

  template <class T>
  THALWEG_INLINE Pair<T> face(int f, const Cell<T>& left, const Cell<T>& right,
                              const FaceBed<T>& bed) const {
    Pair<T> at{.left = left, .right = right, .shape = Base::shape(f), .bed = bed};
    at.mean = at.shape.mean(left, right, constants.tiny_depth);
    if constexpr (is_surveyed) at.bed.lateral = available_lateral(bed.lateral, left, right);
    return at;
  }
  THALWEG_INLINE Pair<Lanes> face(int f, int place) const {
    return face(f, cell(place - 1), cell(place), bed_at(f));
  }

  THALWEG_INLINE LaneMask is_plain(const Pair<Lanes>& at, const Imbalance<Lanes>& jump) const {
    return is_gentle(at, jump, constants) & is_far_from_critical(at);
  }

  THALWEG_INLINE void put_plain(int f, const Pair<Lanes>& at, const Imbalance<Lanes>& jump) const {
    put(f, losses<Lanes>(f, at.mean, {solve_face_plain(at, jump, constants), 1.0, 1.0}));
  }

  /// With the friction that an explicit step leaves to the cells.
  template <class T>
  THALWEG_INLINE GeneralSolution<T> general_solution(int f, const Pair<T>& at) const {
    GeneralSolution<T> solution = solve_face_general(at, StepConstants{constants});
    if (any(solution.deferred > 0.0)) {
      const auto friction = [&](int i, const Cell<T>& water) {
        return gravity * water.discharge *
               friction_drag(0.5 * solution.deferred, Base::own_resistance(i, water),
                             water.velocity);
      };
      solution.flux.add(T{1.0}, {T{0.0}, friction(f - 1, at.left), friction(f, at.right)});
    }
    return solution;
  }

  /// What turns the sum of the two cells' rates into waves [m].
  THALWEG_INLINE Lanes rate_reach(int f) const {
    const Lanes reach = -0.5 * task.correction_length;
    if constexpr (is_surveyed) return reach / Base::shape(f).closeness;
    return reach;
  }

  template <class T>
  THALWEG_INLINE Flux<T> correction(int f, const FaceMean<T>& mean, const T& minus_weight,
                                    const T& plus_weight) const {
    const auto both = [&](const double* rate) {
      return rate_reach(f) * (Lanes::load(rate + f - 1) + Lanes::load(rate + f));
    };
    return rate_correction(mean, minus_weight, plus_weight, both(task.rate.area),
                           both(task.rate.discharge));
  }

  template <class T>
  THALWEG_INLINE static std::array<T, 4> losses(const Flux<T>& flux, const T& lateral) {
    return {flux.mass - 0.5 * lateral, flux.momentum_left, -flux.mass - 0.5 * lateral,
            flux.momentum_right};
  }
  template <class T>
  THALWEG_INLINE std::array<T, 4> losses(int f, const FaceMean<T>& mean,
                                         const GeneralSolution<T>& solution) const {
    const auto& [mass, left, right] = solution.flux;
    const Flux<T> more = correction(f, mean, solution.minus_weight, solution.plus_weight);
    return losses<T>({mass + more.mass, left + more.momentum_left, right + more.momentum_right},
                     solution.lateral);
  }

  THALWEG_INLINE void store(int row, int f, Lanes value) const {
    value.store(task.rows + row * task.stride + f);
  }
  template <class T>
  THALWEG_INLINE void put(int f, const std::array<T, 4>& losses) const {
    unrolled<4>([&](int k) { store(BalanceRows::loss(k), f, value_of(losses[k])); });
  }

  const BalanceTask& task;
  const StepFields<const double>& from;

 private:
  [[gnu::noinline, gnu::flatten]] void solve_general(int f, int place) const {
    const Pair<Lanes> at = face(f, place);
    put(f, losses(f, at.mean, general_solution(f, at)));
  }

  alignas(64) double cells_[members][block + padding];
};

}  // namespace thalweg::THALWEG_ISA
