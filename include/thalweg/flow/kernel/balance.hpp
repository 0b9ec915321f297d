// What the faces take from their cells at one instant, for implicit steps. For the kernel sources
// alone.
#pragma once

#include "thalweg/flow/kernel/arrays.hpp"

namespace thalweg::THALWEG_ISA {

/// With `slopes`, each cell carries two variables, and each face the four of its cells.
template <bool is_surveyed, bool slopes>
class Balance : Sections<is_surveyed> {
  using Base = Sections<is_surveyed>;
  using Base::channel, Base::constants;
  using Own = std::conditional_t<slopes, Dual<Lanes, 2>, Lanes>;
  using T = std::conditional_t<slopes, Dual<Lanes, 4>, Lanes>;
  using Pair = Face<T, typename Base::Shape>;

 public:
  [[gnu::flatten]] static void run(const BalanceTask& task) {
    Balance balance{task};
    for (int first = 0; first < task.step.channel.cells; first += block) {
      const int last =
          first + block < task.step.channel.cells ? first + block : task.step.channel.cells;
      for (int i = first - Lanes::count; i < last; i += Lanes::count) balance.derive(i, i - first);
      for (int f = first; f < last; f += Lanes::count) balance.solve(f, f - first);
    }
  }

 private:
  static constexpr int block = 128;
  static constexpr int members = is_surveyed ? 8 : 6;  // of a Cell

  THALWEG_INLINE explicit Balance(const BalanceTask& task)
      : Base{task.step.channel, task.step.constants}, task_{task} {}

  THALWEG_INLINE double is_by(FaceVariables variables) const {
    return task_.by == variables ? 1 : 0;
  }

  /// A value from an array, with these slopes by the first variables.
  template <class U, class... Slopes>
  THALWEG_INLINE static U seeded(const double* value, Slopes... by) {
    if constexpr (slopes) {
      const double seeds[]{static_cast<double>(by)...};
      return U::make(Lanes::load(value), [&](int k) { return Lanes{seeds[k]}; });
    } else {
      return Lanes::load(value);
    }
  }

  THALWEG_INLINE void derive(int i, int place) {
    using enum FaceVariables;
    const StepFields<const double>& from = task_.step.from;
    CellInputs<Own> own{Own{0.0}, {Own{0.0}, Own{0.0}}};
    if constexpr (is_surveyed) {
      own = {seeded<Own>(from.bed + i, is_by(bed_and_manning), 0),
             {seeded<Own>(from.strickler.channel + i, 0, is_by(bed_and_manning)),
              seeded<Own>(from.strickler.plains + i, is_by(plains_and_lateral),
                          task_.step.manning.is_shared ? is_by(bed_and_manning) : 0)},
             task_.by == width_and_form,
             {seeded<Own>(from.errors[0] + i, 1, 0), seeded<Own>(from.errors[1] + i, 0, 1)}};
    }
    const Cell<Own> cell = Base::derive_cell(i, seeded<Own>(from.area + i, is_by(state), 0),
                                             seeded<Own>(from.discharge + i, 0, is_by(state)), own);
    const Own values[]{cell.area,      cell.discharge, cell.depth, cell.velocity,
                       cell.root_area, cell.celerity,  cell.width, cell.conveyance_per_area};
#pragma GCC unroll 8
    for (int k = 0; k < members; ++k) {
      value_of(values[k]).store(&cells_[k][0][padding + place]);
      if constexpr (slopes) {
        values[k].slope[0].store(&cells_[k][1][padding + place]);
        values[k].slope[1].store(&cells_[k][2][padding + place]);
      }
    }
  }

  /// The left (0) or the right (1) cell of a face.
  template <int side>
  THALWEG_INLINE Cell<T> cell(int place) const {
    const auto member = [&](int k) __attribute__((always_inline))->T {
      if (k >= members) return T{0.0};
      const auto part = [&](int index) {
        return Lanes::load(&cells_[k][index][padding + place + side - 1]);
      };
      if constexpr (slopes) {
        return T::make(part(0),
                       [&](int s) { return s / 2 == side ? part(1 + s % 2) : Lanes{0.0}; });
      } else {
        return part(0);
      }
    };
    return {member(0), member(1), member(2), member(3), member(4), member(5), member(6), member(7)};
  }

  THALWEG_INLINE Pair face(int f, int place) const {
    using enum FaceVariables;
    const StepFields<const double>& from = task_.step.from;
    const double by_bed = is_by(bed_and_manning);
    const double by_roughness = is_surveyed ? 0 : by_bed;
    Pair at{.left = cell<0>(place),
            .right = cell<1>(place),
            .shape = Base::shape(f),
            .bed = {seeded<T>(from.rise + f, -by_bed, 0, by_bed, 0),
                    seeded<T>(from.roughness + f, 0, by_roughness, 0, by_roughness), T{0.0}}};
    at.mean = at.shape.mean(at.left, at.right, constants.tiny_depth);
    if constexpr (is_surveyed) {
      at.bed.lateral = available_lateral(
          seeded<T>(from.lateral + f, 0, is_by(plains_and_lateral), 0, 0), at.left, at.right);
    }
    return at;
  }

  THALWEG_INLINE void solve(int f, int place) const {
    const Pair at = face(f, place);
    const Imbalance<T> jump = at.imbalance();
    if (all(is_gentle(at, jump, constants) & is_far_from_critical(at)))
      return put(f, at.mean, solve_face_plain(at, jump, constants), T{1.0}, T{1.0});
    solve_general(f, place);
  }

  [[gnu::noinline, gnu::flatten]] void solve_general(int f, int place) const {
    const Pair at = face(f, place);
    GeneralSolution<T> solution = solve_face_general(at, StepConstants{constants});
    if (any(solution.deferred > 0.0)) {
      const auto friction = [&](int i, const Cell<T>& water) {
        return gravity * water.discharge *
               friction_drag(0.5 * solution.deferred, Base::own_resistance(i, water),
                             water.velocity);
      };
      solution.flux.add(T{1.0}, {T{0.0}, friction(f - 1, at.left), friction(f, at.right)});
    }
    put(f, at.mean, solution, solution.minus_weight, solution.plus_weight);
  }

  THALWEG_INLINE void put(int f, const FaceMean<T>& mean, const FaceSolution<T>& solution,
                          const T& minus_weight, const T& plus_weight) const {
    const auto store = [&](int row, Lanes value) {
      value.store(task_.rows + row * task_.stride + f);
    };
    Lanes reach = -0.5 * task_.correction_length;
    if constexpr (is_surveyed) reach = reach / Base::shape(f).closeness;
    const auto both = [&](const double* rate) {
      return reach * (Lanes::load(rate + f - 1) + Lanes::load(rate + f));
    };
    const Flux<T> correction = rate_correction(mean, minus_weight, plus_weight,
                                               both(task_.rate.area), both(task_.rate.discharge));
    const T mass = solution.flux.mass + correction.mass;
    const T losses[]{
        mass - 0.5 * solution.lateral, solution.flux.momentum_left + correction.momentum_left,
        -mass - 0.5 * solution.lateral, solution.flux.momentum_right + correction.momentum_right};
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      store(BalanceRows::loss(k), value_of(losses[k]));
      if constexpr (slopes) {
#pragma GCC unroll 4
        for (int s = 0; s < 4; ++s) store(BalanceRows::slope(k, s), losses[k].slope[s]);
      }
    }
    if constexpr (slopes) {
      const FaceMean<Lanes> plain{.velocity = mean.velocity.value,
                                  .celerity = mean.celerity.value,
                                  .inverse_celerity = mean.inverse_celerity.value};
#pragma GCC unroll 2
      for (int source = 0; source < 2; ++source) {
        const Flux<Lanes> by_rate = rate_correction(plain, minus_weight.value, plus_weight.value,
                                                    reach * (1.0 - source), reach * (1.0 * source));
        store(BalanceRows::by_rate(0, source), by_rate.mass);
        store(BalanceRows::by_rate(1, source), by_rate.momentum_left);
      }
    }
  }

  const BalanceTask& task_;
  alignas(64) double cells_[members][slopes ? 3 : 1][block + padding];
};

}  // namespace thalweg::THALWEG_ISA
