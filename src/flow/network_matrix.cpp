#include "thalweg/flow/network_matrix.hpp"

namespace thalweg {

// Reaches do not feel each other, so one solve serves a column of each.
Matrix NetworkMatrix::linked_inverse() const {
  const auto size = static_cast<int>(linked_.size());
  Matrix inverse{size, size};
  std::vector<Stretch> by_reach;
  by_reach.reserve(mesh_.reaches.size());
  for (const Reach& reach : mesh_.reaches) by_reach.push_back(linked_of(reach));
  for (int rank = 0;; ++rank) {
    std::erase_if(by_reach, [&](Stretch own) { return own.first + rank >= own.last; });
    if (by_reach.empty()) return inverse;
    Vector columns(2 * reaches.rows.size());
    for (const Stretch own : by_reach) columns[linked_[own.first + rank]] = 1;
    reaches.solve(columns);
    for (const auto [first, last] : by_reach) {
      for (int k = first; k < last; ++k) inverse[k][first + rank] = columns[linked_[k]];
    }
  }
}

void NetworkMatrix::factor() {
  reaches.factor();
  if (links.empty()) return;
  linked_.clear();
  for (const Link& link : links) linked_.insert(linked_.end(), {link.equation, link.unknown});
  std::ranges::sort(linked_);
  linked_.erase(std::unique(linked_.begin(), linked_.end()), linked_.end());
  const Matrix inverse = linked_inverse();
  Matrix complement{inverse.rows, inverse.rows};
  for (int k = 0; k < inverse.rows; ++k) complement[k][k] = 1;
  for (const auto& [equation, unknown, slope] : links) {
    const int from = place_of(equation);
    const int to = place_of(unknown);
    const Stretch own = linked_of(mesh_.reaches[mesh_.reach_of(equation / 2)]);
    for (int k = own.first; k < own.last; ++k) complement[k][to] += inverse[k][from] * slope;
  }
  complement_ = LuFactors{std::move(complement)};
}

void NetworkMatrix::solve(Vector& values) const {
  if (!links.empty()) {
    Vector apart = values;
    reaches.solve(apart);
    Vector linked(linked_.size());
    for (std::size_t k = 0; k < linked.size(); ++k) linked[k] = apart[linked_[k]];
    complement_.solve(linked);
    for (const auto& [equation, unknown, slope] : links)
      values[equation] -= slope * linked[place_of(unknown)];
  }
  reaches.solve(values);
}

void NetworkMatrix::solve(const Kernel& kernel, Panel& values) const {
  if (!links.empty()) {
    Panel apart = values;
    kernel.panels.solve(mesh_.cells, reaches.rows.data(), apart.row(0));
    Matrix linked{panel_columns, static_cast<int>(linked_.size())};
    for (int column = 0; column < panel_columns; ++column) {
      for (int k = 0; k < linked.columns; ++k) linked[column][k] = apart.row(0, linked_[k])[column];
    }
    complement_.solve(linked.values);
    linked = transposed(linked);
    for (const auto& [equation, unknown, slope] : links)
      add_scaled({values.row(0, equation), panel_columns}, -slope, linked[place_of(unknown)]);
  }
  kernel.panels.solve(mesh_.cells, reaches.rows.data(), values.row(0));
}

void NetworkMatrix::solve_transposed(Vector& values) const {
  if (!links.empty()) {
    Vector apart = values;
    reaches.solve_transposed(apart);
    Vector linked(linked_.size());
    for (const auto& [equation, unknown, slope] : links)
      linked[place_of(unknown)] += slope * apart[equation];
    complement_.solve_transposed(linked);
    for (std::size_t k = 0; k < linked.size(); ++k) values[linked_[k]] -= linked[k];
  }
  reaches.solve_transposed(values);
}

}  // namespace thalweg
