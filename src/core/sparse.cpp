#include "thalweg/core/sparse.hpp"

#include <klu.h>

#include <new>

#include "thalweg/core/dense.hpp"

namespace thalweg {
namespace {

klu_common usual_settings() {
  klu_common settings;
  klu_defaults(&settings);
  return settings;
}

std::pair<int, int> place_of(const Link& entry) { return {entry.unknown, entry.equation}; }

}  // namespace

/// In compressed columns.
struct SparseFactors::Pattern {
  Pattern(int size, std::span<const Link> entries) : starts(size + 1), slots(entries.size()) {
    std::ranges::transform(entries, std::back_inserter(places), place_of);
    std::vector<int> order(entries.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int k) { return places[k]; });
    for (std::size_t k = 0; k < order.size(); ++k) {
      if (k == 0 || places[order[k]] != places[order[k - 1]]) {
        rows.push_back(places[order[k]].second);
        ++starts[places[order[k]].first + 1];
      }
      slots[order[k]] = static_cast<int>(rows.size()) - 1;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    analysis = klu_analyze(size, starts.data(), rows.data(), &settings);
  }
  Pattern(const Pattern&) = delete;
  ~Pattern() { klu_free_symbolic(&analysis, &settings); }

  int size() const { return static_cast<int>(starts.size()) - 1; }

  std::vector<std::pair<int, int>> places;  // of the entries
  std::vector<int> starts;
  std::vector<int> rows;
  std::vector<int> slots;  // of the entries, among the rows
  klu_common settings = usual_settings();
  klu_symbolic* analysis = nullptr;
};

void SparseFactors::factor(int size, std::span<const Link> entries) {
  if (!pattern_ || pattern_->size() != size ||
      !std::ranges::equal(entries, pattern_->places, {}, place_of))
    pattern_ = std::make_shared<Pattern>(size, entries);
  Pattern& own = *pattern_;
  Vector values(own.rows.size());
  for (std::size_t k = 0; k < entries.size(); ++k) values[own.slots[k]] += entries[k].slope;
  factors_.reset(
      klu_factor(own.starts.data(), own.rows.data(), values.data(), own.analysis, &own.settings),
      [](klu_numeric* factors) {
        klu_common settings = usual_settings();
        klu_free_numeric(&factors, &settings);
      });
  if (own.settings.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc{};
}

void SparseFactors::solve(std::span<double> sides, int columns) const {
  const int size = pattern_->size();
  const auto solve_each = [&](std::span<double> by_column) {
    if (klu_solve(pattern_->analysis, static_cast<klu_numeric*>(factors_.get()), size, columns,
                  by_column.data(), &pattern_->settings) == 0)
      std::ranges::fill(by_column, NAN);
  };
  if (columns == 1) return solve_each(sides);
  Matrix all{size, columns};
  std::ranges::copy(sides, all.values.begin());
  all = transposed(all);
  solve_each(all.values);
  std::ranges::copy(transposed(all).values, sides.begin());
}

void SparseFactors::solve_transposed(std::span<double> sides) const {
  if (klu_tsolve(pattern_->analysis, static_cast<klu_numeric*>(factors_.get()), pattern_->size(), 1,
                 sides.data(), &pattern_->settings) == 0)
    std::ranges::fill(sides, NAN);
}

}  // namespace thalweg
