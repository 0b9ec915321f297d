#include "thalweg/bayes/correlation.hpp"

#include <numbers>
#include <set>

#include "thalweg/bayes/judgements.hpp"

namespace thalweg {
namespace {

/// 1 + 2 sum of the sizes of the autocorrelations that stand out from chance. Negative ones count
/// too: errors that oscillate like the waves are the ones that pass for a bed. Values are
/// neighbours within a run of equal `series`.
/// Each series is repeated in `copies` others, in effect.
double integrated_autocorrelation(View values, View series, double copies) {
  const double squares = dot(values, values);
  double total = 1;
  const double count = static_cast<double>(values.size()) / copies;
  double chance_variance = 1 / count;  // Bartlett's
  std::size_t horizon = 1;
  // Long lags are sampled ever more thinly.
  for (std::size_t lag = 1, stride = 1; lag <= horizon && lag < values.size();
       lag += stride, stride = 1 + lag / 16) {
    double products = 0;
    for (std::size_t i = lag; i < values.size(); ++i)
      products += series[i] == series[i - lag] ? values[i] * values[i - lag] : 0;
    const double correlation = products / squares;
    // Neighbours that differ in sign are a sign of overfitting, not of model error.
    if (!(square(correlation) > judged::beyond_chance * chance_variance) ||
        (lag == 1 && correlation < 0))
      continue;
    total += 2 * static_cast<double>(stride) * abs(correlation);
    chance_variance += 2 * static_cast<double>(stride) * square(correlation) / count;
    horizon = judged::lag_horizon * lag;
  }
  return total;
}

Vector without_means(Vector values, View series) {
  for (std::size_t first = 0, end = 0; first < values.size(); first = end) {
    end = std::ranges::upper_bound(series, series[first]) - series.begin();
    const std::span own = std::span{values}.subspan(first, end - first);
    const double offset = mean(own);
    for (double& value : own) value -= offset;
  }
  return values;
}

/// Cosines over the places or the times of some rows, each with a mean square of 1.
struct Waves {
  Waves(View coordinates, std::span<const int> rows, double correlation) {
    std::set<double> distinct;
    for (const int row : rows) distinct.insert(coordinates[row]);
    first = *distinct.begin();
    extent = *distinct.rbegin() - first;
    count = max(1.0, std::round(static_cast<double>(distinct.size()) / correlation));
  }

  double operator()(int wave, double at) const {
    return wave == 0
               ? 1
               : std::numbers::sqrt2 * std::cos(std::numbers::pi * wave * (at - first) / extent);
  }

  double first, extent;
  double count;  // that are independent
};

}  // namespace

Correlation correlation_of(const Observations& data, std::span<const int> rows, View residuals,
                           bool counts_offsets) {
  Vector moments;
  for (const int row : rows) moments.push_back(data.t[row]);
  const Vector distances = data.distances();
  std::vector<std::size_t> by_gauge(rows.size());
  std::iota(by_gauge.begin(), by_gauge.end(), 0);
  std::ranges::stable_sort(by_gauge, {}, [&](std::size_t i) { return distances[rows[i]]; });
  Vector places;
  for (const std::size_t i : by_gauge) places.push_back(distances[rows[i]]);
  const Vector values = pick(residuals, by_gauge);
  const Vector varying = counts_offsets ? values : without_means(values, places);
  const double share = std::fmax(dot(varying, varying) / dot(values, values), 0);  // 0 if exact
  const double repeats = share > 0 ? integrated_autocorrelation(varying, places, 1) : 1;
  const double in_time = 1 + share * (repeats - 1);
  double in_space =
      integrated_autocorrelation(residuals, moments, integrated_autocorrelation(values, places, 1));
  if (!counts_offsets && std::set(places.begin(), places.end()).size() > judged::many_gauges) {
    Vector by_time(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) by_time[by_gauge[k]] = varying[k];
    in_space =
        min(in_space, 1 + share * (integrated_autocorrelation(by_time, moments, repeats) - 1));
  }
  // Their product would hold for a fit of one constant. A bed has detail, which errors that are
  // smooth in both directions hardly touch.
  const double factor = max(in_time, in_space);
  if (factor == 1) return {1, 1, 1};
  // Model error comes in bursts, where the flow is lively and so where the fit draws its news from.
  // The variance there exceeds the mean by a third of the kurtosis.
  const Vector squares = times(values, values);
  const double burstiness =
      std::clamp(square(rms(squares) / mean(squares)) / 3, 1.0, judged::most_burstiness);
  return {in_time, in_space, min(1 + (factor - 1) * burstiness, static_cast<double>(rows.size()))};
}

void for_each_broad_error(const Observations& data, std::span<const int> rows,
                          Correlation correlation,
                          const std::function<void(const Vector&)>& visit) {
  const double left_out = 1 - 1 / min(correlation.in_time, correlation.in_space);
  if (left_out < judged::least_broad_share) return;
  const Vector distances = data.distances();
  const Waves along{distances, rows, correlation.in_space};
  const Waves during{data.t, rows, correlation.in_time};
  const double size = sqrt(left_out / (along.count * during.count));
  for (int i = 0; i < min(along.count, judged::most_waves); ++i) {
    for (int j = 0; j < min(during.count, judged::most_waves); ++j) {
      Vector error(data.size());
      for (const int row : rows)
        error[row] = size * along(i, distances[row]) * during(j, data.t[row]);
      visit(error);
    }
  }
}

}  // namespace thalweg
