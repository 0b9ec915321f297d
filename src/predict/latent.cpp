#include "thalweg/predict/latent.hpp"

namespace thalweg {

Knots::Knots(const Mesh& mesh, int wanted) {
  for (const Reach& reach : mesh.reaches) {
    const int cells = reach.grid.cells;
    const int own =
        std::max(std::min(cells, static_cast<int>(1.0 * wanted * cells / mesh.cells)), 2);
    reaches.push_back({count(), own});
    const Vector centres = reach.grid.centres();
    for (const double position : linspace(0, cells - 1, own)) {
      const double below = std::min(std::floor(position), cells - 2.0);
      x.push_back(interpolate(centres, {static_cast<std::size_t>(below), position - below}));
    }
  }
}

Bracket Knots::locate(Place at) const {
  Bracket place = bracket(reaches[at.reach].of(x), at.x);
  place.index += reaches[at.reach].first;
  return place;
}

Vector Latent::on_cells(View values, const Mesh& mesh) const {
  Vector by_cell;
  for (const Place place : mesh.places())
    by_cell.push_back(interpolate(values, knots.locate(place)));
  const double offset = is_centred() ? mesh.mean(by_cell) : 0;
  for (double& value : by_cell) value -= offset;
  return by_cell;
}

Vector Latent::on_cells_transposed(View by_cell, const Mesh& mesh) const {
  const Vector centred = plus(by_cell, is_centred() ? -sum(by_cell) : 0, mesh.shares());
  Vector values(knots.count());
  for (int i = 0; i < mesh.cells; ++i) distribute(values, knots.locate(mesh.place(i)), centred[i]);
  return values;
}

}  // namespace thalweg
