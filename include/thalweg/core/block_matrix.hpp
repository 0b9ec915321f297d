// Symmetric matrices that are sparse in blocks.
#pragma once

#include <map>

#include "thalweg/core/dense.hpp"

namespace thalweg {

class BlockMatrix {
 public:
  /// Of zeros. The parts cover its rows in order.
  explicit BlockMatrix(std::vector<Part> parts);

  int size() const { return parts_.back().end(); }
  const std::vector<Part>& parts() const { return parts_; }
  /// Adds rows and columns at the end, as one part.
  void append(int count);

  /// Of two parts, the earlier one last. Those on the diagonal hold both triangles.
  Matrix& block(int row, int column);
  /// Those of a part with itself and the earlier ones, unless they are zero.
  const std::map<int, Matrix>& blocks_of(int row) const { return blocks_[row]; }
  /// Null if its block is not kept.
  const double* find(int i, int j) const;
  /// To an entry, and to its mirror image.
  void add(int i, int j, double value);
  /// Adds the lower triangle of a matrix whose rows are those of these parts, which ascend.
  void add(std::span<const int> parts, const Matrix& lower);

  Vector times(View vector) const;
  /// The diagonal of its product with a matrix that has all its blocks.
  Vector diagonal_of_product(const BlockMatrix& other) const;
  /// Multiplies each row and each column by its factor.
  void scale(View factors);

 private:
  /// Calls visit(rows, columns, block).
  template <class Self, class Visit>
  static void for_each_block(Self& self, Visit visit);

  std::vector<Part> parts_;
  std::vector<int> part_of_;
  std::vector<std::map<int, Matrix>> blocks_;
};

}  // namespace thalweg
