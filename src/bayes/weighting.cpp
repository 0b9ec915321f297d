#include "thalweg/bayes/weighting.hpp"

#include <map>

namespace thalweg {

Vector Weighting::root_times(View change) const {
  return thalweg::times(roots, remainder.whiten(change));
}

Vector Weighting::root_transposed_times(View white) const {
  return remainder.whiten_transposed(thalweg::times(roots, white));
}

RowVisitor Weighting::root_times_rows(RowVisitor visit) const {
  const auto show = [this, visit = std::move(visit)](std::size_t row, Vector& white) {
    white = scaled(std::move(white), roots[row]);
    visit(row, white);
  };
  if (remainder.stretches() == 0) {
    return [show, own = Vector{}](std::size_t row, View entries) mutable {
      own.assign(entries.begin(), entries.end());
      show(row, own);
    };
  }
  // Rows that come early wait for their turn in the filter.
  return [this, show, waiting = std::map<std::size_t, Vector>{}, shared = Matrix{}, next = std::size_t{0}](
             std::size_t row, View entries) mutable {
    if (shared.rows == 0) shared = {remainder.stretches(), static_cast<int>(entries.size())};
    waiting.try_emplace(row, entries.begin(), entries.end());
    for (; waiting.contains(next); waiting.erase(next++)) {
      remainder.whiten_row(next, waiting[next], shared);
      show(next, waiting[next]);
    }
  };
}

}  // namespace thalweg
