#include "thalweg/core/block_cholesky.hpp"

#include <set>

namespace thalweg {
namespace {

/// A long river's blocks lie scattered in main memory, and would else be waited for in turn.
void prefetch(View values) {
  constexpr std::size_t per_line = 8;
  for (std::size_t i = 0; i < values.size(); i += per_line) __builtin_prefetch(&values[i]);
}

/// Adds a block, or its transpose, to the rows from `first` on.
void add_block(Matrix& sum, int first, const Matrix& block, bool is_transposed) {
  if (!is_transposed) return add_scaled({sum[first].data(), block.values.size()}, 1, block.values);
  for (int i = 0; i < block.rows; ++i) {
    for (int j = 0; j < block.columns; ++j) sum[first + j][i] += block[i][j];
  }
}

}  // namespace

BlockCholesky::BlockCholesky(const BlockMatrix& first, const BlockMatrix& second)
    : parts_{second.parts()}, panel_of_(parts_.size()) {
  Pattern pattern;
  std::vector<const Matrix*> blocks;
  for (const BlockMatrix* matrix : {&first, &second}) {
    for (int row = 0; row < std::ssize(matrix->parts()); ++row) {
      for (const auto& [column, block] : matrix->blocks_of(row)) {
        pattern.emplace_back(row, column);
        blocks.push_back(&block);
      }
    }
  }
  order(pattern);
  std::vector<std::vector<std::size_t>> blocks_in(panels_.size());
  for (std::size_t k = 0; k < blocks.size(); ++k)
    blocks_in[std::min(panel_of_[pattern[k].first], panel_of_[pattern[k].second])].push_back(k);
  // A panel is filled only when it is needed, so that it is still in the cache then.
  const auto fill = [&](int index) {
    Panel& panel = panels_[index];
    if (!panel.starts.empty()) return;
    for (const std::size_t k : blocks_in[index]) prefetch(blocks[k]->values);
    allocate(panel);
    for (const std::size_t k : blocks_in[index]) add(panel, pattern[k], *blocks[k]);
  };
  for (Panel& panel : panels_) {
    fill(panel_of_[panel.part]);
    std::ranges::for_each(panel.later, fill);
    if (!factor_cholesky(panel.diagonal)) log_determinant_ = NAN;
    if (!is_definite()) return;
    for (int i = 0; i < panel.diagonal.rows; ++i)
      log_determinant_ += 2 * std::log(panel.diagonal[i][i]);
    solve_rows(panel.diagonal, panel.below);
    update_later(panel);
  }
}

// A fit factors one pattern many times in a row, so the last order is kept.
void BlockCholesky::order(const Pattern& pattern) {
  thread_local std::pair<Pattern, std::vector<Panel>> last;
  if (last.first == pattern && last.second.size() == parts_.size()) {
    panels_ = last.second;
    for (int k = 0; k < std::ssize(panels_); ++k) panel_of_[panels_[k].part] = k;
  } else {
    order_anew(pattern);
    last = {pattern, panels_};
  }
}

// The part with the fewest neighbours goes first, and those then become each other's.
void BlockCholesky::order_anew(const Pattern& pattern) {
  std::vector<std::vector<int>> neighbours(parts_.size());
  for (const auto& [row, column] : pattern) {
    if (row == column) continue;
    neighbours[row].push_back(column);
    neighbours[column].push_back(row);
  }
  std::set<std::pair<std::size_t, int>> waiting;
  for (int k = 0; k < std::ssize(parts_); ++k) {
    std::vector<int>& own = neighbours[k];
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    waiting.emplace(own.size(), k);
  }
  while (!waiting.empty()) {
    const int part = waiting.extract(waiting.begin()).value().second;
    panel_of_[part] = static_cast<int>(panels_.size());
    const std::vector<int>& own = neighbours[part];
    panels_.push_back({part, own, {}, {}, {}});
    for (const int other : own) {
      std::vector<int>& theirs = neighbours[other];
      waiting.erase({theirs.size(), other});
      std::vector<int> joined;
      std::ranges::set_union(theirs, own, std::back_inserter(joined));
      std::erase_if(joined, [&](int k) { return k == other || k == part; });
      theirs = std::move(joined);
      waiting.emplace(theirs.size(), other);
    }
  }
  for (Panel& panel : panels_) {
    for (int& other : panel.later) other = panel_of_[other];
    std::ranges::sort(panel.later);
  }
}

void BlockCholesky::allocate(Panel& panel) const {
  panel.starts.resize(panel.later.size() + 1);
  for (std::size_t k = 0; k < panel.later.size(); ++k)
    panel.starts[k + 1] = panel.starts[k] + rows_of(panel.later[k]).count;
  const int width = parts_[panel.part].count;
  panel.diagonal = {width, width};
  panel.below = {panel.starts.back(), width};
}

void BlockCholesky::add(Panel& panel, std::pair<int, int> place, const Matrix& block) const {
  const auto [row, column] = place;
  if (row == column) return add_block(panel.diagonal, 0, block, false);
  const bool is_transposed = panel.part == row;
  add_block(panel.below, panel.start_of(panel_of_[is_transposed ? column : row]), block,
            is_transposed);
}

// Rows that follow each other in both panels are taken in one product.
void BlockCholesky::update_later(const Panel& panel) {
  const std::size_t count = panel.later.size();
  for (std::size_t k = 0; k < count; ++k) {
    Panel& target = panels_[panel.later[k]];
    const int own = panel.starts[k];
    subtract_products(target.diagonal, 0, panel.below, {own, target.diagonal.rows}, own);
    for (std::size_t from = k + 1, to = from + 1; from < count; from = to++) {
      const int start = target.start_of(panel.later[from]);
      const auto rows = [&] { return panel.starts[to] - panel.starts[from]; };
      while (to < count && target.start_of(panel.later[to]) == start + rows()) ++to;
      subtract_products(target.below, start, panel.below, {panel.starts[from], rows()}, own);
    }
  }
}

void BlockCholesky::solve_columns(Matrix& matrix) const {
  Matrix sides = transposed(matrix);
  for (const Panel& panel : panels_) {
    const Part rows = parts_[panel.part];
    for (int column = 0; column < sides.rows; ++column) {
      const std::span<double> side = sides[column];
      const std::span<double> own = side.subspan(rows.first, rows.count);
      for (int i = 0; i < rows.count; ++i)
        own[i] = (own[i] - dot(own.first(i), panel.diagonal[i])) / panel.diagonal[i][i];
      const Vector taken = multiply(panel.below, own);
      for (std::size_t k = 0; k < panel.later.size(); ++k) {
        const Part other = rows_of(panel.later[k]);
        add_scaled(side.subspan(other.first, other.count), -1,
                   View{taken}.subspan(panel.starts[k]));
      }
    }
  }
  matrix = transposed(sides);
}

void BlockCholesky::solve_columns_transposed(Matrix& matrix) const {
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    const Part rows = parts_[panel->part];
    Matrix known{panel->below.rows, matrix.columns};
    for (std::size_t k = 0; k < panel->later.size(); ++k) {
      const Part other = rows_of(panel->later[k]);
      std::copy_n(matrix[other.first].data(), other.count * matrix.columns,
                  known[panel->starts[k]].data());
    }
    const Matrix taken = known.rows > 0 ? multiply_transposed(panel->below, known) : Matrix{};
    for (int i = rows.count - 1; i >= 0; --i) {
      const std::span<double> own = matrix[rows.first + i];
      if (known.rows > 0) add_scaled(own, -1, taken[i]);
      for (int j = i + 1; j < rows.count; ++j)
        add_scaled(own, -panel->diagonal[j][i], matrix[rows.first + j]);
      for (double& value : own) value /= panel->diagonal[i][i];
    }
  }
}

Vector BlockCholesky::solve(View side) const {
  Matrix column{size(), 1};
  std::ranges::copy(side, column.values.begin());
  solve_columns(column);
  solve_columns_transposed(column);
  column.values.resize(side.size());
  return std::move(column.values);
}

BlockMatrix BlockCholesky::inverse() const {
  BlockMatrix all{parts_};
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    const int width = panel->diagonal.rows;
    Matrix& own = all.block(panel->part, panel->part);
    for (int i = 0; i < width; ++i) own[i][i] = 1;
    solve_rows_twice(panel->diagonal, own);
    if (panel->later.empty()) continue;
    Matrix among{panel->below.rows, panel->below.rows};  // the inverse, among the later rows
    for (std::size_t k = 0; k < panel->later.size(); ++k) {
      for (std::size_t l = 0; l < panel->later.size(); ++l) {
        const int row = panels_[panel->later[k]].part;
        const int column = panels_[panel->later[l]].part;
        if (row < column) continue;
        const Matrix& block = all.block(row, column);
        for (int i = 0; i < block.rows; ++i) {
          for (int j = 0; j < block.columns; ++j)
            among[panel->starts[k] + i][panel->starts[l] + j] =
                among[panel->starts[l] + j][panel->starts[k] + i] = block[i][j];
        }
      }
    }
    Matrix gains = panel->below;
    solve_rows_transposed(panel->diagonal, gains);
    Matrix between = multiply_transposed(among, gains);
    add_scaled(own.values, 1, multiply_transposed(gains, between).values);
    between.values = scaled(std::move(between.values), -1);
    for (std::size_t k = 0; k < panel->later.size(); ++k) {
      const int other = panels_[panel->later[k]].part;
      add_block(all.block(std::max(other, panel->part), std::min(other, panel->part)), 0,
                between.slice({panel->starts[k], parts_[other].count}), other < panel->part);
    }
  }
  return all;
}

}  // namespace thalweg
