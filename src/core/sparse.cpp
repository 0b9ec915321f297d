#include "thalweg/core/sparse.hpp"

extern "C" {
void dgbtrf_(const int*, const int*, const int*, const int*, double*, const int*, int*, int*);
void dgbtrs_(const char*, const int*, const int*, const int*, const int*, const double*, const int*,
             const int*, double*, const int*, int*, std::size_t);
}

namespace thalweg {

BandedFactors::BandedFactors(int size, std::span<const Link> entries)
    : size_{size}, rows_(size, -1), columns_(size, -1), pivots_(size) {
  order(entries);
  for (const Link& entry : entries) {
    below_ = std::max(below_, rows_[entry.equation] - columns_[entry.unknown]);
    above_ = std::max(above_, columns_[entry.unknown] - rows_[entry.equation]);
  }
  stride_ = 2 * below_ + above_ + 1;
  band_.resize(static_cast<std::size_t>(stride_) * size);
  for (const auto& [equation, unknown, slope] : entries) {
    const std::ptrdiff_t column = columns_[unknown];
    band_[column * stride_ + below_ + above_ + rows_[equation] - column] += slope;
  }
  int status = 0;
  dgbtrf_(&size_, &size_, &below_, &above_, band_.data(), &stride_, pivots_.data(), &status);
}

void BandedFactors::order(std::span<const Link> entries) {
  // Vertices are the unknowns, and then the equations. Each has a chain of its neighbours.
  std::vector<int> first(2 * static_cast<std::size_t>(size_), -1);
  std::vector<std::pair<int, int>> chains;  // a neighbour, and the next of the chain
  chains.reserve(2 * entries.size());
  const auto join = [&](int vertex, int neighbour) {
    chains.emplace_back(neighbour, first[vertex]);
    first[vertex] = static_cast<int>(chains.size()) - 1;
  };
  for (const Link& entry : entries) {
    join(entry.unknown, size_ + entry.equation);
    join(size_ + entry.equation, entry.unknown);
  }
  std::vector<int> queue;
  int rows = 0;
  int columns = 0;
  const auto reach = [&](int vertex) {
    int& place = vertex < size_ ? columns_[vertex] : rows_[vertex - size_];
    if (place >= 0) return;
    place = vertex < size_ ? columns++ : rows++;
    queue.push_back(vertex);
  };
  std::size_t done = 0;
  for (int start = 0; start < 2 * size_; ++start) {
    for (reach(start); done < queue.size(); ++done) {
      for (int k = first[queue[done]]; k >= 0; k = chains[k].second) reach(chains[k].first);
    }
  }
}

void BandedFactors::solve(const char* transposition, const std::vector<int>& from,
                          const std::vector<int>& to, std::span<double> sides, int columns) const {
  Vector ordered(sides.size());
  for (int i = 0; i < size_; ++i) {
    for (int k = 0; k < columns; ++k) ordered[k * size_ + from[i]] = sides[i * columns + k];
  }
  int status = 0;
  dgbtrs_(transposition, &size_, &below_, &above_, &columns, band_.data(), &stride_, pivots_.data(),
          ordered.data(), &size_, &status, 1);
  for (int i = 0; i < size_; ++i) {
    for (int k = 0; k < columns; ++k) sides[i * columns + k] = ordered[k * size_ + to[i]];
  }
}

}  // namespace thalweg
