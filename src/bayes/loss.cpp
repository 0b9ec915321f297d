#include "thalweg/bayes/loss.hpp"

#include "thalweg/core/number.hpp"

namespace thalweg {

double loss_value(Loss loss, double r) {
  if (loss == Loss::cauchy) return 0.5 * square(cauchy_bend) * std::log1p(square(r / cauchy_bend));
  if (loss == Loss::rough) {
    return loss_value(Loss::huber, min(abs(r), blunder)) +
           (abs(r) > blunder ? huber_bend * blunder * std::log(abs(r) / blunder) : 0);
  }
  return loss == Loss::huber && abs(r) > huber_bend ? huber_bend * (abs(r) - 0.5 * huber_bend)
                                                    : 0.5 * square(r);
}

double loss_weight(Loss loss, double r) {
  if (loss == Loss::cauchy) return 1 / (1 + square(r / cauchy_bend));
  if (loss == Loss::rough) return loss_weight(Loss::huber, r) * blunder / max(abs(r), blunder);
  return loss == Loss::huber ? huber_bend / max(abs(r), huber_bend) : 1;
}

// The median would be too low a quantile: gauges that stand in still water for half the time would
// make outliers of all that follows.
double robust_scatter(Vector residuals, bool is_stated) {
  const double plain = rms(residuals);
  for (double& r : residuals) r = abs(r);
  if (residuals.size() < 20) {
    // Few rows have no tail to measure, but one that is far beyond a stated error too is a blunder.
    const double usual = max(quantile(residuals, 0.5), is_stated ? 1.0 : 1e-3 * plain);
    std::erase_if(residuals, [&](double r) { return r > blunder * usual; });
    return rms(residuals);
  }
  const double from_quantile = quantile(residuals, 0.85) / 1.4395;
  // A bulk that is next to nothing is still water or an exact fit, and the rest is signal; unless
  // the rest is so large that the data's whole size, or its stated error, pales beside it.
  const bool has_blunders = is_stated ? from_quantile > 0.1 : plain > 0.9 && from_quantile > 1e-7;
  if (from_quantile < 1e-3 * plain && !has_blunders) return plain;
  // The rms of what that does not rule out is a less noisy estimate.
  std::erase_if(residuals, [&](double r) { return r > 3.5 * from_quantile; });
  return rms(residuals);
}

}  // namespace thalweg
