// What was measured, where and when.
#pragma once

#include <array>
#include <cstdint>

#include "thalweg/core/vectors.hpp"
#include "thalweg/river/model.hpp"

namespace thalweg {

enum class Kind : std::uint8_t { velocity, level, depth, discharge };

struct KindInfo {
  Kind kind;
  const char* name;
  const char* symbol;
  const char* unit;
};

inline constexpr std::array<KindInfo, 4> kinds{{{Kind::velocity, "velocity", "u", "m/s"},
                                                {Kind::level, "level", "w", "m"},
                                                {Kind::depth, "depth", "h", "m"},
                                                {Kind::discharge, "discharge", "Q", "m3/s"}}};

inline std::size_t index_of(Kind kind) { return static_cast<std::size_t>(kind); }

inline bool grows_with_inflow(Kind kind) {
  return kind == Kind::velocity || kind == Kind::discharge;
}

/// One entry per measured value, ordered by time, kind and place.
struct Observations {
  static constexpr double pass_seconds = 600;  // Rows within this are of one pass of a satellite.

  std::vector<Kind> kind;
  std::vector<std::uint16_t> reach;
  Vector x;      // m
  Vector t;      // s
  Vector value;  // in the kind's unit
  Vector error;  // standard deviation; 0 if not stated
  /// In s: a peak is the highest value from then until t. It is NaN for other rows, or empty.
  Vector peak_since;
  /// So many rows at the end stand for the flow itself, which no error of a gauge acts on.
  std::size_t ungauged = 0;

  bool is_peak(std::size_t row) const {
    return row < peak_since.size() && !std::isnan(peak_since[row]);
  }
  /// Makes the last row one.
  void mark_peak(double since);
  /// Those rows, later by a time [s].
  void append(const Observations& more, double delay = 0);
  std::size_t size() const { return kind.size(); }
  Place place(std::size_t row) const { return {reach[row], x[row]}; }
  void add(Kind of_kind, Place at, double at_t, double measured, double its_error);
  /// The given rows, in that order.
  Observations pick(std::span<const std::size_t> rows) const;

  /// The times, each once.
  Vector instants() const;
  /// The x of each row, as if the stretches that the rows cover in each reach followed each other.
  Vector distances() const;

  /// Every combination of these, with no values yet.
  static Observations on_grid(View times, std::span<const Kind> of_kinds,
                              std::span<const Place> places);
};

/// Divides the velocities among `values`, which go with the rows of `data`, by the factor.
Vector with_surface_factor(const Observations& data, Vector values, double factor);

/// In the same reach, if that has any.
Place nearest_gauge(const Observations& data, Place to);

/// The rms of each kind. A level's is that of the depth under it, so that the datum has no say.
std::array<double, 4> signal_sizes(const Observations& data, const Model& model);

}  // namespace thalweg
