// Cholesky's factor of a matrix that is sparse in blocks, and the entries of the inverse that it
// gives. PETSc's own factors give neither those nor a determinant.
#pragma once

#include "thalweg/core/block_matrix.hpp"

namespace thalweg {

/// F, where FF' is the matrix. It is a triangle once the parts are in an order of least fill.
class BlockCholesky {
 public:
  /// Of the sum of two, of which the second may have further parts.
  BlockCholesky(const BlockMatrix& first, const BlockMatrix& second);

  /// If not, nothing else may be asked.
  bool is_definite() const { return std::isfinite(log_determinant_); }
  int size() const { return parts_.back().end(); }
  /// Of the matrix.
  double log_determinant() const { return log_determinant_; }

  /// The inverses of F and F', on every column.
  void solve_columns(Matrix& matrix) const;
  void solve_columns_transposed(Matrix& matrix) const;
  /// The first entries of the solution, for a right side whose others are zero.
  Vector solve(View side) const;
  /// The blocks of the inverse where F has any, by the recursion of Takahashi and others (1973).
  BlockMatrix inverse() const;

 private:
  /// The columns of one part.
  struct Panel {
    int part;
    std::vector<int> later;   // the panels that it has rows of, in order
    std::vector<int> starts;  // of those rows
    Matrix diagonal;
    Matrix below;

    int start_of(int panel) const {
      return starts[std::ranges::lower_bound(later, panel) - later.begin()];
    }
  };

  /// The row and the column of each block.
  using Pattern = std::vector<std::pair<int, int>>;

  void order(const Pattern& pattern);
  void order_anew(const Pattern& pattern);
  void allocate(Panel& panel) const;
  /// To the panel that it belongs to.
  void add(Panel& panel, std::pair<int, int> place, const Matrix& block) const;
  void update_later(const Panel& panel);
  Part rows_of(int panel) const { return parts_[panels_[panel].part]; }

  std::vector<Part> parts_;
  std::vector<int> panel_of_;  // each part
  std::vector<Panel> panels_;
  double log_determinant_ = 0;
};

}  // namespace thalweg
