#include "thalweg/bayes/remainder.hpp"

#include <set>
#include <utility>

namespace thalweg {
namespace {

/// Of the places or the times of some rows.
struct Extent {
  Extent(View coordinates, std::span<const int> rows, double correlation) {
    std::set<double> distinct;
    for (const int row : rows) distinct.insert(coordinates[row]);
    first = *distinct.begin();
    size = *distinct.rbegin() - first;
    independent = max(1.0, static_cast<double>(distinct.size()) / correlation);
  }

  double first, size;
  double independent;  // how many of them are
};

}  // namespace

void Remainder::share(const Observations& data, std::span<const int> rows, Correlation correlation,
                      View sizes, View weights) {
  // The weights allow for the rest.
  const double variance = 1 - 1 / min(correlation.in_time, correlation.in_space);
  if (variance == 0) return;
  const Vector distances = data.distances();
  const Extent along{distances, rows, correlation.in_space};
  const Extent during{data.t, rows, correlation.in_time};
  const double duration = 0.5 * during.size / during.independent;
  const auto count = static_cast<int>(std::lround(along.independent));
  steps_.resize(data.size());
  Vector variances(count);
  Vector times(count, -HUGE_VAL);
  for (const int row : rows) {
    const int own = std::min(static_cast<int>(count * (distances[row] - along.first) / along.size), count - 1);
    const double memory = std::exp((std::exchange(times[own], data.t[row]) - data.t[row]) / duration);
    const double before = std::lerp(variance, variances[own], square(memory));
    const double left = 1 / (1 + weights[row] * square(sizes[row]) * before);
    steps_[row] = {stretches_ + own, memory, sizes[row], left * weights[row] * sizes[row] * before,
                   sqrt(left)};
    variances[own] = left * before;
  }
  stretches_ += count;
}

void Remainder::whiten_row(std::size_t row, std::span<double> entries, Matrix& shared) const {
  const auto [stretch, memory, size, gain, shrinking] = steps_[row];
  if (stretch < 0) return;
  const std::span<double> known = shared[stretch];
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const double news = entries[k] - size * memory * known[k];
    known[k] = memory * known[k] + gain * news;
    entries[k] = shrinking * news;
  }
}

Vector Remainder::whiten(View values) const {
  Vector white(values.begin(), values.end());
  Matrix shared{stretches_, 1};
  for (std::size_t row = 0; row < steps_.size(); ++row)
    whiten_row(row, {&white[row], 1}, shared);
  return white;
}

Vector Remainder::whiten_transposed(Vector values) const {
  Vector pulls(stretches_);
  for (std::size_t row = steps_.size(); row-- > 0;) {
    const auto [stretch, memory, size, gain, shrinking] = steps_[row];
    if (stretch < 0) continue;
    values[row] = shrinking * values[row] + gain * pulls[stretch];
    pulls[stretch] = memory * (pulls[stretch] - size * values[row]);
  }
  return values;
}

double Remainder::log_determinant() const {
  double total = 0;
  for (const Step& step : steps_) total -= 2 * std::log(step.shrinking);
  return total;
}

}  // namespace thalweg
