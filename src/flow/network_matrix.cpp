#include "thalweg/flow/network_matrix.hpp"

namespace thalweg {

void NetworkMatrix::find_linked() {
  const auto has_same_place = [](const Link& one, const Link& other) {
    return one.equation == other.equation && one.unknown == other.unknown;
  };
  if (std::ranges::equal(links, found_for_, has_same_place)) return;
  found_for_ = links;
  place_.assign(2 * reaches.rows.size(), -1);
  for (const Link& link : links) place_[link.equation] = place_[link.unknown] = 0;
  linked_.clear();
  mates_.clear();
  for (const Reach& reach : mesh_.reaches) {
    const auto first = static_cast<int>(linked_.size());
    for (int unknown = 2 * reach.first; unknown < 2 * reach.cells().end(); ++unknown) {
      if (place_[unknown] < 0) continue;
      place_[unknown] = static_cast<int>(linked_.size());
      linked_.push_back(unknown);
    }
    mates_.resize(linked_.size(), {first, static_cast<int>(linked_.size()) - first});
  }
}

// Reaches do not feel each other, so one solve serves a column of each.
Matrix NetworkMatrix::linked_inverse() const {
  Matrix inverse{std::ranges::max(mates_, {}, &Part::count).count,
                 static_cast<int>(linked_.size())};
  for (int rank = 0; rank < inverse.rows; ++rank) {
    Vector columns(place_.size());
    for (int k = 0; k < inverse.columns; ++k)
      columns[linked_[k]] = k - mates_[k].first == rank ? 1 : 0;
    reaches.solve(columns);
    for (int k = 0; k < inverse.columns; ++k) inverse[rank][k] = columns[linked_[k]];
  }
  return inverse;
}

void NetworkMatrix::factor() {
  reaches.factor();
  if (links.empty()) return;
  find_linked();
  const Matrix inverse = linked_inverse();
  std::vector<Link> entries;
  entries.reserve(inverse.columns + inverse.rows * links.size());
  for (int k = 0; k < inverse.columns; ++k) entries.push_back({k, k, 1});
  for (const auto& [equation, unknown, slope] : links) {
    const Part own = mates_[place_[equation]];
    const View column = inverse[place_[equation] - own.first];
    for (int k = own.first; k < own.end(); ++k)
      entries.push_back({k, place_[unknown], column[k] * slope});
  }
  complement_.factor(inverse.columns, entries);
}

void NetworkMatrix::solve(Vector& values) const {
  if (!links.empty()) {
    Vector apart = values;
    reaches.solve(apart);
    Vector linked(linked_.size());
    for (std::size_t k = 0; k < linked.size(); ++k) linked[k] = apart[linked_[k]];
    complement_.solve(linked);
    for (const auto& [equation, unknown, slope] : links)
      values[equation] -= slope * linked[place_[unknown]];
  }
  reaches.solve(values);
}

template <class Real>
void NetworkMatrix::solve(const Kernel& kernel, PanelOf<Real>& values) const {
  const auto solve_reaches = [&](PanelOf<Real>& sides) {
    kernel.panels<Real>().solve(mesh_.cells, rounded_.from<Real>(reaches.values().data()),
                                sides.row(0));
  };
  if (!links.empty()) {
    PanelOf<Real> apart = values;
    solve_reaches(apart);
    Matrix linked{static_cast<int>(linked_.size()), panel_columns};
    for (int k = 0; k < linked.rows; ++k)
      std::copy_n(apart.row(0, linked_[k]), panel_columns, linked[k].begin());
    complement_.solve(linked.values, panel_columns);
    for (const auto& [equation, unknown, slope] : links)
      add_row(values.row(0, equation), -slope, linked[place_[unknown]].data());
  }
  solve_reaches(values);
}

template void NetworkMatrix::solve(const Kernel&, PanelOf<double>&) const;
template void NetworkMatrix::solve(const Kernel&, PanelOf<float>&) const;

void NetworkMatrix::solve_transposed(Vector& values) const {
  if (!links.empty()) {
    Vector apart = values;
    reaches.solve_transposed(apart);
    Vector linked(linked_.size());
    for (const auto& [equation, unknown, slope] : links)
      linked[place_[unknown]] += slope * apart[equation];
    complement_.solve_transposed(linked);
    for (std::size_t k = 0; k < linked.size(); ++k) values[linked_[k]] -= linked[k];
  }
  reaches.solve_transposed(values);
}

}  // namespace thalweg
