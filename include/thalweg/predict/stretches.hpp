// A long river in stretches. A row of data feels only those nearby, so stretches that are far apart
// can share a colour, and with it the columns of a Jacobian (Curtis, Powell and Reid 1974).
#pragma once

#include <optional>

#include "thalweg/predict/observations.hpp"
#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

/// Of values along the river.
struct Colouring {
  static constexpr int widest = 16;  // of a part

  /// Adds parts that are about equal.
  void cut(Part values);
  /// Once `felt` is known.
  void paint();

  int count() const { return static_cast<int>(parts.size()); }
  int part_of(std::size_t value) const;

  std::vector<Part> parts;
  std::vector<std::vector<int>> felt;  // by the rows in each stretch, ascending
  std::vector<int> colour;
  int colours = 0;
  int width = 0;  // of the widest part, and so the columns of a colour
};

/// Its parts are the stretches, by their cells.
struct Stretches : Colouring {
  /// Under this many cells, splines hold the bed, and dense algebra is quick.
  static constexpr int fewest_cells = 800;

  /// Nothing for a short river, or if its data feels too much of it, as that of waves does.
  static std::optional<Stretches> felt_by(const Observations& data, const Model& model,
                                          double memory);

  /// Nothing if every row may feel each of its values.
  std::optional<Colouring> colouring_of(const Parameter& parameter,
                                        const ParameterMap& columns) const;
};

}  // namespace thalweg
