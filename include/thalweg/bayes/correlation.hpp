// How strongly residuals are correlated in time and along the channel.
#pragma once

#include "thalweg/predict/observations.hpp"

namespace thalweg {

/// The factor by which correlation raises the variance of a fit to these rows: the larger of the
/// integrated autocorrelations at each gauge and at each time. `residuals` go with `rows`.
/// Unless `counts_offsets`, each gauge's mean counts as uncorrelated in time.
double correlation_factor(const Observations& data, std::span<const int> rows, View residuals,
                          bool counts_offsets);

}  // namespace thalweg
