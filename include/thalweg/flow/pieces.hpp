// A river's reaches, cut at its structures. Finite volumes run on these pieces, and each cut is a
// node after the model's own. The cells keep their numbers.
#pragma once

#include "thalweg/river/model.hpp"

namespace thalweg {

/// The cell of a mesh just below the face that is nearest to a place, within its reach.
int cell_below(const Mesh& mesh, Place at);

/// The model must outlive it.
class Pieces {
 public:
  /// A piece needs this many cells.
  static constexpr int fewest_cells = 2;

  explicit Pieces(const Model& model);

  struct Cut {
    int cell;            // just below it
    int structure = -1;  // across the river; if none, it is a junction
    /// The side weirs that bring water there (+1), or take it (-1).
    std::vector<std::pair<int, int>> spills;
  };

  int node_count() const { return static_cast<int>(model_.nodes.size() + cuts_.size()); }
  const Node& node(int index) const;
  /// Null for a node of the model.
  const Cut* cut(int node) const {
    return node < std::ssize(model_.nodes) ? nullptr : &cuts_[node - model_.nodes.size()];
  }
  /// Null unless one stands across the river there.
  const Structure* structure(int node) const;
  /// Of a structure, or of where a side weir leads.
  int node_at(Place place) const;

  /// The two centres that a place is read from, both on its side of any structure.
  Bracket locate(Place at) const;

  struct Share {
    int piece;
    int face;  // of that piece, its ends included
    double share;
  };
  std::vector<Share> shares(const Lateral& lateral) const;

  Mesh mesh;

 private:
  const Model& model_;
  std::vector<Cut> cuts_;  // by ascending cell
};

}  // namespace thalweg
