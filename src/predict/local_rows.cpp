#include "thalweg/predict/local_rows.hpp"

namespace thalweg {

LocalRows::LocalRows(const ParameterMap& columns, const Basis& basis, const Stretches& stretches,
                     const Observations& data)
    : groups_(stretches.count()) {
  constexpr int widest = 32;  // of a part that all rows feel
  bool may_grow = false;
  for (const Parameter& parameter : columns.parameters) {
    const auto first = static_cast<int>(parts_.size());
    const Part all = parameter.part;
    const std::optional<Colouring> own = stretches.colouring_of(parameter, columns);
    for (int k = 0; own && k < own->count(); ++k) {
      parts_.push_back({all.first + own->parts[k].first, own->parts[k].count});
      columns_.push_back(basis.column_of(parts_.back().first));
      may_grow = false;
    }
    for (int k = 0; own && k < stretches.count(); ++k) {
      for (const int part : own->felt[k]) groups_[k].parts.push_back(first + part);
    }
    for (int i = all.first; !own && i < all.end(); ++i) {
      if (!may_grow) {
        for (Group& group : groups_) group.parts.push_back(static_cast<int>(parts_.size()));
        parts_.push_back({i, 0});
        columns_.push_back(basis.column_of(i));
      }
      may_grow = ++parts_.back().count < widest;
    }
  }
  for (int row = 0; row < std::ssize(data.kind); ++row) {
    group_of_.push_back(stretches.part_of(columns.mesh.locate(data.place(row)).index));
    groups_[group_of_.back()].rows.push_back(row);
  }
}

Vector LocalRows::expand(std::size_t row, View entries) const {
  Vector all(parts_.back().end());
  for (const int part : groups_[group_of_[row]].parts)
    parts_[part].assign(all, entries.subspan(columns_[part]));
  return all;
}

Vector LocalRows::times(const Matrix& jacobian, View change) const {
  Vector product(jacobian.rows);
  for (const Group& group : groups_) {
    for (const int row : group.rows) {
      for (const int part : group.parts)
        product[row] += dot(entries(jacobian, row, part), parts_[part].of(change));
    }
  }
  return product;
}

Vector LocalRows::transposed(const Matrix& jacobian, View seeds) const {
  Vector product(parts_.back().end());
  for (const Group& group : groups_) {
    for (const int row : group.rows) {
      if (seeds[row] == 0) continue;
      for (const int part : group.parts)
        add_scaled(std::span{product}.subspan(parts_[part].first, parts_[part].count), seeds[row],
                   entries(jacobian, row, part));
    }
  }
  return product;
}

BlockMatrix LocalRows::hessian(const Matrix& jacobian, View weights) const {
  BlockMatrix all{parts_};
  for (const Group& group : groups_) {
    std::vector<int> felt;
    int width = 0;
    for (const int part : group.parts) {
      const auto is_felt = [&](int row) { return max_abs(entries(jacobian, row, part)) != 0; };
      if (std::ranges::none_of(group.rows, is_felt)) continue;
      felt.push_back(part);
      width += parts_[part].count;
    }
    Matrix weighted{static_cast<int>(group.rows.size()), width};
    auto next = weighted.values.begin();
    for (const int row : group.rows) {
      const double root = sqrt(weights[row]);
      for (const int part : felt) {
        for (const double entry : entries(jacobian, row, part)) *next++ = root * entry;
      }
    }
    all.add(felt, gram_of_columns(weighted));
  }
  return all;
}

}  // namespace thalweg
