#include "thalweg/river/mesh.hpp"

#include <utility>

#include "thalweg/core/number.hpp"

namespace thalweg {

Mesh::Mesh(std::vector<Reach> all) : reaches{std::move(all)} {
  for (Reach& reach : reaches) {
    reach.first = std::exchange(cells, cells + reach.grid.cells);
    length_ += reach.grid.length();
  }
}

double Mesh::shortest() const {
  double least = HUGE_VAL;
  for (const Reach& reach : reaches) least = min(least, reach.grid.shortest());
  return least;
}

int Mesh::reach_of(int cell) const {
  return static_cast<int>(
      std::ranges::upper_bound(reaches.begin() + 1, reaches.end(), cell, {}, &Reach::first) -
      reaches.begin() - 1);
}

Place Mesh::place(int cell) const {
  const int reach = reach_of(cell);
  return {reach, reaches[reach].grid.centre(cell - reaches[reach].first)};
}

std::vector<Place> Mesh::places() const {
  std::vector<Place> all(cells);
  for (int i = 0; i < cells; ++i) all[i] = place(i);
  return all;
}

Vector Mesh::centres() const {
  Vector x(cells);
  for (int i = 0; i < cells; ++i) x[i] = place(i).x;
  return x;
}

Bracket Mesh::locate(Place at) const {
  const Bracket within = reaches[at.reach].grid.locate(at.x);
  return {within.index + reaches[at.reach].first, within.weight};
}

double Mesh::cell_length(int cell) const {
  const Reach& reach = reaches[reach_of(cell)];
  return reach.grid.cell_length(cell - reach.first);
}

Vector Mesh::cell_lengths() const {
  Vector all(cells);
  for (int i = 0; i < cells; ++i) all[i] = cell_length(i);
  return all;
}

// A cell on the first or the last section of a reach lies half outside it.
Vector Mesh::shares() const {
  Vector lengths = cell_lengths();
  for (const Port& port : ports()) {
    const Grid& grid = reaches[port.reach].grid;
    if (place(port.cell).x == (port.side == 0 ? grid.x_min : grid.x_max)) lengths[port.cell] *= 0.5;
  }
  return scaled(std::move(lengths), 1 / length_);
}

double Mesh::mean(View values) const {
  return is_even() ? thalweg::mean(values) : dot(values, shares());
}

std::vector<Port> Mesh::ports() const {
  std::vector<Port> all;
  for (int reach = 0; reach < std::ssize(reaches); ++reach)
    all.insert(all.end(), {port(reach, 0), port(reach, 1)});
  return all;
}

std::vector<Port> Mesh::ports_of(int node) const {
  std::vector<Port> own = ports();
  std::erase_if(own, [node](const Port& at) { return at.node != node; });
  return own;
}

std::vector<Part> Mesh::paths() const {
  std::vector<Part> all;
  for (std::size_t k = 0; k < reaches.size(); ++k) {
    if (k == 0 || reaches[k - 1].to != reaches[k].from) all.push_back({reaches[k].first, 0});
    all.back().count += reaches[k].grid.cells;
  }
  return all;
}

Mesh Mesh::refined(int factor) const {
  std::vector<Reach> finer = reaches;
  for (Reach& reach : finer) reach.grid = reach.grid.refined(factor);
  return Mesh{std::move(finer)};
}

}  // namespace thalweg
