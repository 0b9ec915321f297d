// How strongly residuals are correlated in time and along the channel.
#pragma once

#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// How many rows carry one row's worth of news.
struct Correlation {
  double in_time;
  double in_space;
  double for_detail;  // of the bed
};

/// The factor by which correlation raises the variance of a fit to these rows: the larger of the
/// integrated autocorrelations at each gauge and at each time. `residuals` go with `rows`.
/// Unless `counts_offsets`, each gauge's mean counts as uncorrelated.
Correlation correlation_of(const Observations& data, std::span<const int> rows, View residuals,
                           bool counts_offsets);

/// Independent patterns of an error of size 1 that is smooth in both time and space, by row of the
/// data. They are what `for_detail` leaves out, and what moves n, the discharge and the bed's mean.
void for_each_broad_error(const Observations& data, std::span<const int> rows,
                          Correlation correlation, const std::function<void(const Vector&)>& visit);

}  // namespace thalweg
