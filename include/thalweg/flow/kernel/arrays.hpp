// Cells and faces as the vector loops load them. For the kernel sources alone.
#pragma once

#include <type_traits>
#include <utility>

#include "thalweg/flow/cell.hpp"
#include "thalweg/flow/dual.hpp"
#include "thalweg/flow/face.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/flow/kernel/lanes.hpp"

namespace thalweg::THALWEG_ISA {

using TangentLanes = Dual<Lanes, 1>;

template <int k>
using Fixed = std::integral_constant<int, k>;

/// A loop whose index is a constant in each pass, so that what it indexes stays in registers.
template <int count, class Body>
THALWEG_INLINE void unrolled(Body body) {
  [&]<int... k>(std::integer_sequence<int, k...>) {
    (body(Fixed<k>{}), ...);
  }(std::make_integer_sequence<int, count>{});
}

template <class T>
inline constexpr std::array cell_members{
    &Cell<T>::area,      &Cell<T>::discharge, &Cell<T>::depth, &Cell<T>::velocity,
    &Cell<T>::root_area, &Cell<T>::celerity,  &Cell<T>::width, &Cell<T>::conveyance_per_area};

template <int k, class Water>
THALWEG_INLINE auto& member_of(Water& cell) {
  constexpr auto member = cell_members<decltype(cell.area)>[k];
  return cell.*member;
}

/// An array of T = Lanes, or of T = TangentLanes held as two arrays.
template <class T, class D = double>
struct Field {
  static constexpr bool has_slope = std::is_same_v<T, TangentLanes>;
  D* value;
  D* slope;

  THALWEG_INLINE T operator[](int i) const {
    if constexpr (has_slope) {
      return T::make(Lanes::load(value + i), [&](int) { return Lanes::load(slope + i); });
    } else {
      return Lanes::load(value + i);
    }
  }

  THALWEG_INLINE void put(int i, const T& x) const {
    value_of(x).store(value + i);
    if constexpr (has_slope) x.slope[0].store(slope + i);
  }

  THALWEG_INLINE void put_one(int i, double x, double change) const {
    value[i] = x;
    if constexpr (has_slope) slope[i] = change;
  }
};

THALWEG_INLINE Section<Lanes> load_section(const SectionArrays& arrays, int i) {
  return {Lanes::load(arrays.width + i), Lanes::load(arrays.inverse_width + i),
          Lanes::load(arrays.walls + i)};
}

/// What a surveyed cell depends on, besides its state.
template <class U>
struct CellInputs {
  U bed_change;  // 0, with the bed's slopes
  Strickler<U> strickler;
  bool by_errors = false;
  std::array<U, 2> error_changes{U{0.0}, U{0.0}};  // likewise, of the width and of the form
};

/// The inputs of surveyed cells from i on, as their CellVariables up to the plains.
template <class Slopes>
THALWEG_INLINE CellInputs<Slopes> input_variables(const Strickler<const double*>& strickler,
                                                  const ManningSlopes& manning, int i) {
  CellInputs<Slopes> own{
      Slopes::variable(0.0, cell_bed),
      {Slopes{Lanes::load(strickler.channel + i)}, Slopes{Lanes::load(strickler.plains + i)}}};
  const Lanes of_plains = Lanes::load(manning.plains + i);
  own.strickler.channel.slope[cell_manning] = Lanes::load(manning.channel + i);
  own.strickler.plains.slope[cell_manning] = manning.is_shared ? of_plains : Lanes{0.0};
  own.strickler.plains.slope[cell_plains] = manning.is_shared ? Lanes{0.0} : of_plains;
  return own;
}

/// The same without slopes.
template <class U>
THALWEG_INLINE CellInputs<U> fixed_inputs(const Strickler<const double*>& strickler, int i) {
  return {U{0.0}, {U{Lanes::load(strickler.channel + i)}, U{Lanes::load(strickler.plains + i)}}};
}

/// The errors of the section become the variables from `first` on, if they are `wanted`.
template <class Slopes>
THALWEG_INLINE CellInputs<Slopes> with_errors(const CellInputs<Slopes>& own, int first,
                                              bool wanted = true) {
  return {own.bed_change,
          own.strickler,
          wanted,
          {Slopes::variable(0.0, first), Slopes::variable(0.0, first + 1)}};
}

/// The segments of cells from i on that hold these areas.
template <class U>
THALWEG_INLINE Segment<U> load_segment(const SegmentArrays& arrays, int i, Lanes area,
                                       const CellInputs<U>& own) {
  const auto member = [&](int row) { return Lanes::load(arrays.first + row * arrays.stride + i); };
  if (!all((!(area < member(0))) & (area < member(SegmentArrays::top_row)))) [[unlikely]] {
    std::array<double, Lanes::count> areas;
    area.store(areas.data());
    arrays.refill(arrays.owner, arrays.first + i, Lanes::count, areas.data());
  }
  return Segment<U>::make([&](int k) __attribute__((always_inline))->U {
    if constexpr (std::is_same_v<U, Lanes>) {
      return member(k);
    } else {
      const U by_bed = own.bed_change.chain(member(k), member(Segment<U>::size + k));
      if (!own.by_errors) return by_bed;
      const auto by = [&](int error) __attribute__((always_inline)) {
        return own.error_changes[error].chain(0.0, member(SegmentArrays::error_row(error) + k));
      };
      return by_bed + by(0) + by(1);
    }
  });
}

/// The sections of a step, of one kind.
template <bool is_surveyed>
struct Sections {
  using Shape = std::conditional_t<is_surveyed, SurveyedFace<Lanes>, RectangleFace<Lanes>>;

  THALWEG_INLINE Shape shape(int f) const {
    if constexpr (is_surveyed) {
      return {Lanes::load(channel.contraction + f), Lanes::load(channel.expansion + f),
              Lanes::load(channel.closeness + f)};
    } else {
      return {load_section(channel.face_section, f), Lanes::load(channel.left_weight + f),
              Lanes::load(channel.widening + f)};
    }
  }

  /// dt/dx [s/m] of a cell, and of the stretch between a face's centres.
  THALWEG_INLINE auto cell_ratio(int i) const {
    if constexpr (is_surveyed) {
      return constants.ratio * Lanes::load(channel.cell_shortness + i);
    } else {
      return constants.ratio;
    }
  }
  THALWEG_INLINE auto face_ratio(int f) const { return shape(f).per_spacing(constants.ratio); }

  /// The area that would hold cell i's water in a cell of the mean length.
  template <class U>
  THALWEG_INLINE U content(int i, const U& area) const {
    if constexpr (is_surveyed) return area * Lanes::load(channel.cell_length + i);
    return area;
  }

  template <class U>
  THALWEG_INLINE Cell<U> derive_cell(int i, const U& a, const U& q,
                                     const CellInputs<U>& own) const {
    if constexpr (is_surveyed) {
      return make_cell(water_in(load_segment(channel.segments, i, value_of(a), own), a,
                                own.strickler, constants.tiny_area),
                       q);
    } else {
      return make_cell(a, q, load_section(channel.cell_section, i),
                       Lanes::load(channel.wave_factor + i), constants.tiny_area);
    }
  }

  /// Of cell i by itself, for the friction that its faces defer.
  template <class U>
  THALWEG_INLINE U own_resistance(int i, const Cell<U>& water) const {
    Shape alone = shape(i);
    if constexpr (!is_surveyed) alone.section = load_section(channel.cell_section, i);
    return alone.resistance(water);
  }

  const ChannelArrays channel;
  const StepConstants constants;
};

}  // namespace thalweg::THALWEG_ISA
