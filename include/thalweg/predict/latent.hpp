// A field along the river that stands for something which the model misses.
#pragma once

#include "thalweg/river/inputs.hpp"

namespace thalweg {

/// The places between which such a field is linear. They lie equally many cells apart.
class Knots {
 public:
  /// About so many, with at least two in each reach.
  Knots(const Mesh& mesh, int wanted);

  int count() const { return static_cast<int>(x.size()); }
  Bracket locate(Place at) const;

  Vector x;  // m
  std::vector<Part> reaches;
};

struct Latent {
  /// The first three are logarithms of factors: on the n of the channel, on that of the plains, and
  /// on the discharge. Each of the others is the size of a pattern that is taken from the
  /// observations.
  enum Of { manning, plains, inflow, stage, form, kind_count };

  Of of;
  Knots knots;
  Part part = {};
  Vector pattern = {};  // by fitted row; empty for none
  /// On a long river, n along it is not held to a mean of 1, which every row would feel.
  bool is_local = false;

  bool is_centred() const { return of == manning && !is_local; }
  bool is_pattern() const { return of > inflow; }
  /// More water loses as much head as a larger n would, and is faster by as much.
  bool acts_on(Input input) const {
    return of == inflow || (of == manning && input == of_manning) ||
           (of == plains && input == of_plains);
  }
  /// Calls visit(unknown, its share of the amount) for the knots around a place.
  template <class Visit>
  void spread(Place at, double amount, Visit visit) const {
    const auto [knot, weight] = knots.locate(at);
    visit(part.first + static_cast<int>(knot), (1 - weight) * amount);
    if (weight > 0) visit(part.first + static_cast<int>(knot) + 1, weight * amount);
  }
  /// In each cell, from its values at the knots; and the transpose of that. The channel's factor
  /// has a geometric mean of 1, so that n keeps its meaning.
  Vector on_cells(View values, const Mesh& mesh) const;
  Vector on_cells_transposed(View by_cell, const Mesh& mesh) const;
};

}  // namespace thalweg
