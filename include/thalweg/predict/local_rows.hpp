// Products with a Jacobian whose columns are shared by stretches of one colour.
#pragma once

#include "thalweg/core/block_matrix.hpp"
#include "thalweg/predict/basis.hpp"

namespace thalweg {

/// Each entry stands for the one stretch of its colour that its row feels.
class LocalRows {
 public:
  LocalRows(const ParameterMap& columns, const Basis& basis, const Stretches& stretches,
            const Observations& data);

  /// One row, by the unknowns.
  Vector expand(std::size_t row, View entries) const;
  /// J change, J' seeds and J'WJ, by the unknowns.
  Vector times(const Matrix& jacobian, View change) const;
  Vector transposed(const Matrix& jacobian, View seeds) const;
  BlockMatrix hessian(const Matrix& jacobian, View weights) const;

 private:
  /// The rows in one stretch.
  struct Group {
    std::vector<int> rows;
    std::vector<int> parts;  // that they feel
  };

  View entries(const Matrix& jacobian, int row, int part) const {
    return jacobian[row].subspan(columns_[part], parts_[part].count);
  }

  std::vector<Part> parts_;   // of the unknowns
  std::vector<int> columns_;  // the first of each
  std::vector<Group> groups_;
  std::vector<int> group_of_;  // each row
};

}  // namespace thalweg
