#include "thalweg/bayes/correlation.hpp"

#include <map>

#include "thalweg/core/number.hpp"

namespace thalweg {
namespace {

/// Twice the logarithm of the likelihood ratio from which on a correlation is no chance. White noise
/// reaches it about once in a thousand times.
constexpr double beyond_chance = 12;

void measure_gaps(Sequences& sequences) {
  Vector lengths(sequences.open);
  Vector within;
  for (std::size_t k = 0; k < sequences.gaps.size(); ++k) {
    const double gap = sequences.gaps[k];
    double& length = lengths[sequences.slots[k]];
    length = std::isfinite(gap) ? length + gap : 0;
    sequences.extent = max(sequences.extent, length);
    if (std::isfinite(gap) && gap > 0) within.push_back(gap);
  }
  if (!within.empty()) sequences.usual_gap = quantile(std::move(within), 0.5);
}

/// 1 + 2 sum of the sizes of the autocorrelations that stand out from chance. Negative ones count
/// too: errors that oscillate like the waves are the ones that pass for a bed.
double integrated_autocorrelation(std::span<const Vector> series, double squares, double count) {
  double total = 1;
  double chance_variance = 1 / count;  // Bartlett's
  std::size_t horizon = 1;
  // Long lags are sampled ever more thinly.
  for (std::size_t lag = 1, stride = 1; lag <= horizon; lag += stride, stride = 1 + lag / 16) {
    double products = 0;
    for (const View own : series) {
      if (lag < own.size()) products += dot(own.first(own.size() - lag), own.subspan(lag));
    }
    const double correlation = products / squares;
    // Neighbours that differ in sign are a sign of overfitting, not of model error.
    if (!(square(correlation) > 5 * chance_variance) || (lag == 1 && correlation < 0)) continue;
    total += 2 * static_cast<double>(stride) * abs(correlation);
    chance_variance += 2 * static_cast<double>(stride) * square(correlation) / count;
    horizon = 3 * lag;
  }
  return total;
}

/// The values of each sequence.
std::vector<Vector> split(const Sequences& sequences, View values) {
  std::vector<Vector> all;
  std::vector<std::size_t> open(sequences.open);
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::size_t& own = open[sequences.slots[k]];
    if (!std::isfinite(sequences.gaps[k])) {
      own = all.size();
      all.emplace_back();
    }
    all[own].push_back(values[k]);
  }
  return all;
}

}  // namespace

Sequences Sequences::in_time(const Observations& data, std::span<const int> rows) {
  Sequences all;
  std::map<Place, int> gauges;
  Vector last;
  for (const int row : rows) {
    const auto [gauge, is_new] = gauges.try_emplace(data.place(row), static_cast<int>(last.size()));
    if (is_new) last.push_back(-HUGE_VAL);
    all.slots.push_back(gauge->second);
    all.gaps.push_back(data.t[row] - last[gauge->second]);
    last[gauge->second] = data.t[row];
  }
  all.open = static_cast<int>(last.size());
  measure_gaps(all);
  return all;
}

Sequences Sequences::along_river(const Observations& data, std::span<const int> rows) {
  Sequences all{std::vector<int>(rows.size()), Vector(rows.size(), HUGE_VAL)};
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const int row = rows[k];
    const int last = rows[k - 1];
    if (data.t[row] == data.t[last] && data.reach[row] == data.reach[last])
      all.gaps[k] = abs(data.x[row] - data.x[last]);
  }
  measure_gaps(all);
  return all;
}

double repetition_in_time(const Sequences& gauges, View values) {
  std::vector<Vector> series = split(gauges, values);
  double varying = 0;
  for (Vector& own : series) {
    const double offset = mean(own);
    for (double& value : own) value -= offset;
    varying += dot(own, own);
  }
  if (varying == 0) return 1;
  const double excess =
      integrated_autocorrelation(series, varying, static_cast<double>(values.size())) - 1;
  // Model error comes in bursts, where the flow is lively and so where the fit draws its news from.
  // The variance there exceeds the mean by a third of the kurtosis.
  const Vector squares = times(values, values);
  const double burstiness = std::clamp(square(rms(squares) / mean(squares)) / 3, 1.0, 2.5);
  return 1 + excess * burstiness * varying / sum(squares);
}

Correlation correlation_of(const Sequences& sequences, View values) {
  Correlation found;
  if (sequences.usual_gap == 0) return found;
  std::vector<Vector> sums = split(sequences, values);  // of the batches
  const double squares = dot(values, values);
  double clearest = beyond_chance;
  for (double size = 2; size * sequences.usual_gap < 4 * sequences.extent; size *= 2) {
    double batches = 0;
    double ratio = 0;
    for (Vector& own : sums) {
      for (std::size_t k = 0; k < own.size(); k += 2)
        own[k / 2] = own[k] + (k + 1 < own.size() ? own[k + 1] : 0);
      own.resize((own.size() + 1) / 2);
      batches += static_cast<double>(own.size());
      ratio += dot(own, own) / squares;
    }
    // Each sum's square has a share in the total's, which leaves fewer degrees of freedom to chance.
    const double clarity = batches * (ratio - 1 - std::log(ratio)) /
                           (1 - batches / static_cast<double>(values.size()));
    if (!(ratio > 1 && clarity > beyond_chance)) continue;
    found.rows = max(found.rows, ratio);
    if (clarity >= clearest) found.length = size * sequences.usual_gap;
    clearest = max(clearest, clarity);
  }
  return found;
}

}  // namespace thalweg
