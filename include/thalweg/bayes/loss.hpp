// How much a large error counts, and how the size of errors is measured despite blunders.
#pragma once

#include "thalweg/core/vectors.hpp"

namespace thalweg {

/// `rough` stands in for `cauchy` early in a fit.
enum class Loss { cauchy, huber, squares, rough };

/// In standard deviations. Gaussian noise loses under 1% of its information to either.
inline constexpr double huber_bend = 2.5;
inline constexpr double cauchy_bend = 4;
/// Beyond this, an error is a blunder even in a rough fit, and must not outweigh all others.
inline constexpr double blunder = 30;

/// Of an error in standard deviations.
double loss_value(Loss loss, double r);
/// The derivative of the loss, over r.
double loss_weight(Loss loss, double r);

/// The standard deviation of the bulk, of values in stated errors or else in the signal's size.
double robust_scatter(Vector residuals, bool is_stated);

}  // namespace thalweg
