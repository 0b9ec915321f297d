// The loops of a step over one block of cells. For the kernel sources alone.
#pragma once

#include "thalweg/flow/kernel/arrays.hpp"

namespace thalweg::THALWEG_ISA {

/// Calls body(first, last) for blocks of cells that cover the channel.
template <class Body>
THALWEG_INLINE void for_each_block(int cells, Body body) {
  for (int first = 0; first < cells; first += block_cells) {
    body(first, first + block_cells < cells ? first + block_cells : cells);
  }
}

/// Calls body with the limiter as a compile-time constant.
template <class Body>
THALWEG_INLINE void with_limiter(Limiter limiter, Body body) {
  if (limiter == Limiter::smooth) {
    body(std::integral_constant<Limiter, Limiter::smooth>{});
  } else if (limiter == Limiter::superbee) {
    body(std::integral_constant<Limiter, Limiter::superbee>{});
  } else {
    body(std::integral_constant<Limiter, Limiter::first_order>{});
  }
}

/// The temporaries of a block.
struct Rows {
  enum Row {
    depth,
    velocity,
    root_area,
    mean_velocity,
    mean_depth,
    mean_celerity,
    inverse_celerity,
    resistance,
    mass,
    momentum_left,
    momentum_right,
    minus_strength,
    plus_strength,
    shore_share,
    deferred,
    final_mass,
    // Of surveyed sections alone.
    live_area,
    cell_celerity,
    live_width,
    conveyance_per_area,
    mean_area,
    mean_widening,
    side_inflow
  };
};

/// Cells [first, last) of a step. The loops also cover a halo on each inner side, whose outermost
/// results are wrong and unused. Indices are the channel's own.
template <class T, bool is_surveyed>
class Block : public Rows, public Sections<is_surveyed> {
 public:
  using Base = Sections<is_surveyed>;
  using Base::channel, Base::constants, Base::shape, Base::derive_cell, Base::cell_ratio,
      Base::face_ratio;
  using Shape = typename Base::Shape;
  static constexpr int row_count = (is_surveyed ? side_inflow : final_mass) + 1;

  /// `change` is the direction of a tangent step, and is unused otherwise.
  Block(const StepTask& task, const StepFields<const double>& change, int first, int last)
      : Base{task.channel, task.constants},
        area{task.from.area, change.area},
        discharge{task.from.discharge, change.discharge},
        rise{task.from.rise, change.rise},
        roughness{task.from.roughness, change.roughness},
        lateral{task.from.lateral, change.lateral},
        bed{task.from.bed, change.bed},
        strickler{{task.from.strickler.channel, change.strickler.channel},
                  {task.from.strickler.plains, change.strickler.plains}},
        errors{{{task.from.errors[0], change.errors[0]}, {task.from.errors[1], change.errors[1]}}},
        by_errors{is_surveyed && task.by_errors},
        first{first},
        last{last},
        low{first == 0 ? 0 : first - padding},
        high{last + padding < channel.cells ? last + padding : channel.cells},
        general_faces{task.marks},
        ends_{task.from.ends},
        end_changes_{change.ends},
        scratch_{task.scratch + padding - low} {}

  THALWEG_INLINE Field<T> row(int index) const {
    return {scratch_ + index * scratch_row, scratch_ + (index + row_count) * scratch_row};
  }

  THALWEG_INLINE Cell<T> cell(int i) const {
    if constexpr (is_surveyed) {
      return {row(live_area)[i],  discharge[i],
              row(depth)[i],      row(velocity)[i],
              row(root_area)[i],  row(cell_celerity)[i],
              row(live_width)[i], row(conveyance_per_area)[i]};
    } else {
      return {area[i],
              discharge[i],
              row(depth)[i],
              row(velocity)[i],
              row(root_area)[i],
              row(root_area)[i] * Lanes::load(channel.wave_factor + i),
              T{0.0},
              T{0.0}};
    }
  }

  THALWEG_INLINE Face<T, Shape> face(int f) const {
    Face<T, Shape> at{cell(f - 1),
                      cell(f),
                      {row(mean_velocity)[f], row(mean_depth)[f], row(mean_celerity)[f],
                       row(inverse_celerity)[f], row(resistance)[f], T{0.0}, T{0.0}},
                      shape(f),
                      {rise[f], roughness[f], T{0.0}}};
    if constexpr (is_surveyed) {
      at.mean.area = row(mean_area)[f];
      at.mean.widening = row(mean_widening)[f];
      at.bed.lateral = row(side_inflow)[f];
    } else {
      at.mean.area = at.shape.section.area(at.mean.depth);
      at.mean.widening = at.mean.depth * at.shape.widening;
    }
    return at;
  }

  /// Of the minus (-1) or the plus (+1) wave.
  THALWEG_INLINE T speed(double sign, int f) const {
    return row(mean_velocity)[f] + sign * row(mean_celerity)[f];
  }

  THALWEG_INLINE CellInputs<T> inputs(int i) const {
    if constexpr (is_surveyed)
      return {bed[i],
              {strickler.channel[i], strickler.plains[i]},
              by_errors,
              {errors[0][i], errors[1][i]}};
    return {T{0.0}, {T{0.0}, T{0.0}}};
  }

  /// The discharge of an updated cell beside a face that is not all Roe's.
  template <class U>
  THALWEG_INLINE U settled(int i, const U& a, const U& q, const U& share, const U& left_over,
                           const CellInputs<U>& own) const {
    const Cell<U> updated = derive_cell(i, a, q, own);
    return settle_discharge(updated, Base::own_resistance(i, updated), share, left_over,
                            cell_ratio(i), constants.dry_depth);
  }

  /// The first-order solution at every face. Returns the fastest wave speed [m/s].
  THALWEG_INLINE double solve_faces() {
    double fastest = derive_cells();
    if constexpr (is_surveyed) {
      fastest = average_surveyed_faces();
    } else {
      average_rectangular_faces();
    }
    if (!is_surveyed && is_tranquil_) {
      solve_as_plain<true>();
    } else {
      solve_as_plain<false>();
    }
    for (int k = 0; k < general_count; ++k) solve_general(general_faces[k]);
    for_each_end([&](int side, int f) {
      const BoundaryFace& end = ends_[side];
      const BoundaryFace& change = end_changes_[side];
      row(minus_strength).put_one(f, end.minus_strength, change.minus_strength);
      row(plus_strength).put_one(f, end.plus_strength, change.plus_strength);
      if (!has_shore) return;
      row(shore_share).put_one(f, 0, 0);
      row(deferred).put_one(f, 0, 0);
    });
    return fastest;
  }

  /// Calls body(side, face) for each end of the channel that the block reaches.
  template <class Body>
  THALWEG_INLINE void for_each_end(Body body) const {
    if (low == 0) body(0, 0);
    if (high == channel.cells) body(1, high);
  }

  /// The mass flux at a face, held to what its cells can give.
  template <class U>
  THALWEG_INLINE U drainable(int f, const U& flux, const U& area_left, const U& discharge_left,
                             const U& area_right, const U& discharge_right) const {
    return max(
        min(flux, outflow_limit(Base::content(f - 1, area_left), discharge_left, constants.ratio)),
        -outflow_limit(Base::content(f, area_right), -discharge_right, constants.ratio));
  }

  /// Adds the second-order corrections, and puts the ends' own fluxes in place.
  template <Limiter limiter>
  THALWEG_INLINE void correct_faces() const {
    for (int f = low; f <= high; f += Lanes::count) {
      const Wave<T> minus{speed(-1, f), row(minus_strength)[f]};
      const Wave<T> plus{speed(1, f), row(plus_strength)[f]};
      const T of_minus =
          wave_correction<limiter>(minus, row(minus_strength)[f - 1], row(minus_strength)[f + 1],
                                   face_ratio(f), constants.softness);
      const T of_plus =
          wave_correction<limiter>(plus, row(plus_strength)[f - 1], row(plus_strength)[f + 1],
                                   face_ratio(f), constants.softness);
      const T momentum = minus.speed * of_minus + plus.speed * of_plus;
      row(final_mass)
          .put(f, drainable(f, row(mass)[f] + (of_minus + of_plus), area[f - 1], discharge[f - 1],
                            area[f], discharge[f]));
      row(momentum_left).put(f, row(momentum_left)[f] + momentum);
      row(momentum_right).put(f, row(momentum_right)[f] - momentum);
    }
    for_each_end([&](int side, int f) {
      row(final_mass).put_one(f, ends_[side].mass, end_changes_[side].mass);
      row(side == 0 ? momentum_right : momentum_left)
          .put_one(f, ends_[side].momentum, end_changes_[side].momentum);
    });
  }

  THALWEG_INLINE T updated_area(int i) const {
    T outflow = row(final_mass)[i + 1] - row(final_mass)[i];
    if constexpr (is_surveyed) outflow = outflow - 0.5 * face_sum(side_inflow, i);
    return area[i] - cell_ratio(i) * outflow;
  }
  THALWEG_INLINE T updated_discharge(int i) const {
    return discharge[i] - cell_ratio(i) * (row(momentum_right)[i] + row(momentum_left)[i + 1]);
  }
  THALWEG_INLINE T face_sum(Row of, int i) const { return row(of)[i] + row(of)[i + 1]; }

  THALWEG_INLINE void update_cells(Field<T> new_area, Field<T> new_discharge) const {
    for (int i = first; i < last; i += Lanes::count) {
      // The floor only catches underflow, and the last drop of a withdrawal.
      new_area.put(i, max(updated_area(i), T{0.0}));
      new_discharge.put(i, updated_discharge(i));
    }
    if (!has_shore) return;
    for (int i = first; i < last; i += Lanes::count) {
      const T share = face_sum(shore_share, i);
      if (!any(share > 0.0)) continue;
      new_discharge.put(
          i, settled(i, new_area[i], new_discharge[i], share, face_sum(deferred, i), inputs(i)));
    }
  }

  const Field<T, const double> area, discharge, rise, roughness, lateral, bed;
  const Strickler<Field<T, const double>> strickler;
  const std::array<Field<T, const double>, 2> errors;
  const bool by_errors;
  const int first, last;     // the cells to update
  const int low, high;       // with the halo
  int* const general_faces;  // the first of each vector that is not plain
  int general_count = 0;
  bool has_shore = false;  // if not, the rows shore_share and deferred are unset

 private:
  THALWEG_INLINE double derive_cells() {
    Lanes fastest = 0.0;
    Lanes excess = -1.0;
    for (int i = low - Lanes::count; i < high + Lanes::count; i += Lanes::count) {
      const Cell<T> at = derive_cell(i, area[i], discharge[i], inputs(i));
      row(depth).put(i, at.depth);
      row(velocity).put(i, at.velocity);
      row(root_area).put(i, at.root_area);

      if constexpr (is_surveyed) {
        row(live_area).put(i, at.area);
        row(cell_celerity).put(i, at.celerity);
        row(live_width).put(i, at.width);
        row(conveyance_per_area).put(i, at.conveyance_per_area);
      } else {
        const Lanes speed = abs(value_of(at.velocity));
        fastest =
            max(fastest, (speed + value_of(at.celerity)) * Lanes::load(channel.narrowness + i));
        excess = max(excess, speed - tranquil_froude * value_of(at.celerity));
      }
    }
    is_tranquil_ = excess.largest() < 0;
    return fastest.largest();
  }

  // A block reads too little of each array for the processor to see it coming.
  THALWEG_INLINE void prefetch(int i) const {
    if (i >= channel.cells) return;
    const SectionArrays& faces = channel.face_section;
#pragma GCC unroll 12
    for (const double* array :
         {area.value, discharge.value, rise.value, roughness.value,
          channel.cell_section.inverse_width, channel.wave_factor, channel.narrowness, faces.width,
          faces.walls, channel.left_weight, channel.widening})
      __builtin_prefetch(array + i, 0, 2);
  }

  THALWEG_INLINE void put_mean(int f, const FaceMean<T>& mean) const {
    row(mean_velocity).put(f, mean.velocity);
    row(mean_depth).put(f, mean.depth);
    row(mean_celerity).put(f, mean.celerity);
    row(inverse_celerity).put(f, mean.inverse_celerity);
  }

  /// Returns the fastest wave speed [m/s]. A cell fills faster where its neighbours are larger.
  THALWEG_INLINE double average_surveyed_faces() const {
    Lanes fastest = 0.0;
    for (int f = low; f <= high; f += Lanes::count) {
      const Cell<T> left = cell(f - 1);
      const Cell<T> right = cell(f);
      const FaceMean<T> mean = shape(f).mean(left, right, constants.tiny_depth);
      put_mean(f, mean);
      row(resistance).put(f, mean.resistance);
      row(mean_area).put(f, mean.area);
      row(mean_widening).put(f, mean.widening);
      row(side_inflow).put(f, available_lateral(lateral[f], left, right));
    }
    for (int i = low; i < high; i += Lanes::count) {
      const auto own = [&](Row of, int offset = 0) { return value_of(row(of)[i + offset]); };
      const auto beside = [&](int face, int offset) {
        return select(shape(face).closeness > 0.0, own(live_area, offset), own(live_area));
      };
      const Lanes narrowness = 0.5 + 0.25 * (beside(i, -1) + beside(i + 1, 1)) / own(live_area);
      const Lanes speed = abs(own(velocity)) + own(cell_celerity) * min(max(narrowness, 1.0), 3.0);
      fastest = max(fastest, speed * max(shape(i).closeness, shape(i + 1).closeness));
    }
    return fastest.largest();
  }

  // Divisions and roots leave the other units idle, so the resistance of earlier faces runs beside
  // them.
  THALWEG_INLINE void average_rectangular_faces() const {
    constexpr int lag = 4 * Lanes::count;
    const auto resist = [&](int f) {
      row(resistance).put(f, shape(f).resistance(row(inverse_celerity)[f]));
    };
    int resisted = low;
    for (int f = low; f <= high; f += Lanes::count) {
      put_mean(f, shape(f).mean_but_resistance(cell(f - 1), cell(f), constants.tiny_depth));
      if (channel.cells > cached_cells) prefetch(f + block_cells);
      if (f < low + lag) continue;
      resist(resisted);
      resisted += Lanes::count;
    }
    for (; resisted <= high; resisted += Lanes::count) resist(resisted);
  }

  // A call in this loop would have every face saved to the stack, so it only notes the others.
  template <bool is_tranquil>
  THALWEG_INLINE void solve_as_plain() {
    for (int f = low; f <= high; f += Lanes::count) {
      const Face<T, Shape> at = face(f);
      const Imbalance<T> jump = at.imbalance();
      LaneMask is_plain = is_gentle(at, jump, constants);
      if constexpr (!is_tranquil) is_plain = is_plain & is_far_from_critical(at);
      if constexpr (is_surveyed) is_plain = is_plain & !(at.bed.lateral > lateral[f]);
      general_faces[general_count] = f;
      general_count += all(is_plain) ? 0 : 1;
      put_solution(f, solve_face_plain(at, jump, constants));
    }
  }

  THALWEG_INLINE void put_solution(int f, const FaceSolution<T>& solution) const {
    row(mass).put(f, solution.flux.mass);
    row(momentum_left).put(f, solution.flux.momentum_left);
    row(momentum_right).put(f, solution.flux.momentum_right);
    row(minus_strength).put(f, solution.minus.strength);
    row(plus_strength).put(f, solution.plus.strength);
  }

  THALWEG_INLINE void solve_general(int f) {
    const FaceSolution<T> solution =
        weighted(solve_face_general(face(f), StepConstants{constants}));
    put_solution(f, solution);

    if (!any(solution.shore_share > 0.0)) return;
    if (!has_shore) {
      for (int g = low; g <= high + Lanes::count; g += Lanes::count) {
        row(shore_share).put(g, T{0.0});
        row(deferred).put(g, T{0.0});
      }
      has_shore = true;
    }
    row(shore_share).put(f, solution.shore_share);
    row(deferred).put(f, solution.deferred);
  }

  const std::array<BoundaryFace, 2> ends_;
  const std::array<BoundaryFace, 2> end_changes_;
  double* const scratch_;
  bool is_tranquil_ = false;
};

}  // namespace thalweg::THALWEG_ISA
