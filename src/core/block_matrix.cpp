#include "thalweg/core/block_matrix.hpp"

namespace thalweg {

BlockMatrix::BlockMatrix(std::vector<Part> parts)
    : parts_{std::move(parts)}, blocks_(parts_.size()) {
  for (int k = 0; k < std::ssize(parts_); ++k) part_of_.resize(parts_[k].end(), k);
}

void BlockMatrix::append(int count) {
  part_of_.resize(size() + count, static_cast<int>(parts_.size()));
  parts_.push_back({size(), count});
  blocks_.emplace_back();
}

Matrix& BlockMatrix::block(int row, int column) {
  return blocks_[row].try_emplace(column, parts_[row].count, parts_[column].count).first->second;
}

const double* BlockMatrix::find(int i, int j) const {
  if (i < j) std::swap(i, j);
  const std::map<int, Matrix>& row = blocks_[part_of_[i]];
  const auto found = row.find(part_of_[j]);
  if (found == row.end()) return nullptr;
  return &found->second[i - parts_[part_of_[i]].first][j - parts_[part_of_[j]].first];
}

void BlockMatrix::add(int i, int j, double value) {
  if (i < j) std::swap(i, j);
  Matrix& own = block(part_of_[i], part_of_[j]);
  const int row = i - parts_[part_of_[i]].first;
  const int column = j - parts_[part_of_[j]].first;
  own[row][column] += value;
  if (part_of_[i] == part_of_[j] && i != j) own[column][row] += value;
}

void BlockMatrix::add(std::span<const int> parts, const Matrix& lower) {
  int top = 0;
  for (std::size_t row = 0; row < parts.size(); top += parts_[parts[row++]].count) {
    int left = 0;
    for (std::size_t column = 0; column <= row; left += parts_[parts[column++]].count) {
      Matrix& own = block(parts[row], parts[column]);
      for (int i = 0; i < own.rows; ++i)
        add_scaled(own[i], 1, lower[top + i].subspan(left, own.columns));
      if (column == row) mirror_lower(own);
    }
  }
}

template <class Self, class Visit>
void BlockMatrix::for_each_block(Self& self, Visit visit) {
  for (std::size_t row = 0; row < self.parts_.size(); ++row) {
    for (auto& [column, own] : self.blocks_[row]) visit(self.parts_[row], self.parts_[column], own);
  }
}

Vector BlockMatrix::times(View vector) const {
  Vector product(vector.size());
  for_each_block(*this, [&](Part rows, Part columns, const Matrix& own) {
    for (int i = 0; i < own.rows; ++i) {
      product[rows.first + i] += dot(own[i], columns.of(vector));
      if (rows.first != columns.first)
        add_scaled({&product[columns.first], own[i].size()}, vector[rows.first + i], own[i]);
    }
  });
  return product;
}

Vector BlockMatrix::diagonal_of_product(const BlockMatrix& other) const {
  Vector diagonal(size());
  for_each_block(*this, [&](Part rows, Part columns, const Matrix& own) {
    const Matrix& its = other.blocks_[part_of_[rows.first]].at(part_of_[columns.first]);
    for (int i = 0; i < own.rows; ++i) {
      diagonal[rows.first + i] += dot(own[i], its[i]);
      for (int j = 0; rows.first != columns.first && j < own.columns; ++j)
        diagonal[columns.first + j] += own[i][j] * its[i][j];
    }
  });
  return diagonal;
}

void BlockMatrix::scale(View factors) {
  for_each_block(*this, [&](Part rows, Part columns, Matrix& own) {
    for (int i = 0; i < own.rows; ++i) {
      for (int j = 0; j < own.columns; ++j)
        own[i][j] *= factors[rows.first + i] * factors[columns.first + j];
    }
  });
}

}  // namespace thalweg
