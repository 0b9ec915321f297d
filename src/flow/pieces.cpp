#include "thalweg/flow/pieces.hpp"

#include <map>

#include "thalweg/flow/nodes/junction.hpp"
#include "thalweg/flow/nodes/structure.hpp"

namespace thalweg {
namespace {

/// Cells [first, last) of a grid.
Grid part_of(const Grid& grid, int first, int last) {
  Grid part{grid.face(first), grid.face(last), last - first};
  if (!grid.is_even()) part.points.assign(grid.points.begin() + first, grid.points.begin() + last);
  return part;
}

}  // namespace

int cell_below(const Mesh& mesh, Place at) {
  const Reach& reach = mesh.reaches[at.reach];
  return std::min(static_cast<int>(mesh.locate(at).index) + 1, reach.cells().end() - 1);
}

Pieces::Pieces(const Model& model) : model_{model} {
  std::map<int, Cut> by_cell;
  const auto cut_at = [&](Place place) -> Cut& {
    const int cell = cell_below(model.mesh, place);
    return by_cell.try_emplace(cell, Cut{cell}).first->second;
  };
  for (int k = 0; !model.rules && k < std::ssize(model.structures); ++k) {
    const Structure& own = model.structures[k];
    if (own.is_on_side()) {
      cut_at(own.at).spills.emplace_back(k, -1);
      if (own.tail) cut_at(*own.tail).spills.emplace_back(k, 1);
    } else {
      cut_at(own.at).structure = k;
    }
  }
  std::vector<Reach> pieces;
  auto next = by_cell.begin();
  for (const Reach& reach : model.mesh.reaches) {
    int from = reach.from;
    int first = 0;
    for (; next != by_cell.end() && next->first < reach.cells().end(); ++next) {
      const int last = next->first - reach.first;
      pieces.push_back({reach.name, part_of(reach.grid, std::exchange(first, last), last),
                        std::exchange(from, node_count()), node_count()});
      cuts_.push_back(next->second);
    }
    pieces.push_back({reach.name,
                      first == 0 ? reach.grid : part_of(reach.grid, first, reach.grid.cells), from,
                      reach.to});
  }
  mesh = Mesh{std::move(pieces)};
}

const Node& Pieces::node(int index) const {
  static const Node across{"", StructureLaw::law};
  static const Node beside{"", JunctionLaw::law};
  if (cut(index) == nullptr) return model_.nodes[index];
  return cut(index)->structure < 0 ? beside : across;
}

const Structure* Pieces::structure(int node) const {
  return cut(node) == nullptr || cut(node)->structure < 0
             ? nullptr
             : &model_.structures[cut(node)->structure];
}

int Pieces::node_at(Place place) const {
  return mesh.reaches[mesh.reach_of(cell_below(model_.mesh, place))].from;
}

Bracket Pieces::locate(Place at) const {
  int piece = mesh.reach_of(cell_below(model_.mesh, at));
  const Reach& below = mesh.reaches[piece];
  if (cut(below.from) != nullptr && at.x <= below.grid.x_min + 1e-6 * below.grid.spacing(0))
    --piece;
  return mesh.locate({piece, at.x});
}

std::vector<Pieces::Share> Pieces::shares(const Lateral& lateral) const {
  const Reach& reach = model_.mesh.reaches[lateral.reach];
  std::vector<Share> all;
  for (const auto& [face, share] : lateral.shares(reach.grid)) {
    const int piece = mesh.reach_of(reach.first + std::min(face, reach.grid.cells - 1));
    all.push_back({piece, reach.first + face - mesh.reaches[piece].first, share});
  }
  return all;
}

}  // namespace thalweg
