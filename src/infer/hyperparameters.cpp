#include "thalweg/infer/hyperparameters.hpp"

#include <utility>

#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/core/random.hpp"

namespace thalweg {

namespace {

/// Of the signal, for a good instrument.
constexpr double usual_error = 0.01;

/// The changes that end a stage: of -2 log of the evidence, and of the logarithm of each noise.
constexpr double steady_change = 2;
constexpr double steady_noise = 0.1;
constexpr int tunings_without_remainder = 5;
/// More would make features of the noise.
constexpr int envelope_updates = 3;

/// Of its usual size, which a term that passes for bed has until the bed's scales are chosen.
constexpr double dormant_share = 0.02;

/// Up to this blur of the logarithm of the depth, its ridge is straight.
constexpr double straight_blur = 0.1;

/// Shares out the degrees of freedom of a fit. A velocity at every cell can be fitted exactly while
/// the levels beside it are not, and its error would shrink to nothing if it were not told so.
/// Each group's share is the trace of its part of the hat matrix, by Hutchinson's (1989) estimator.
Vector fitted_by_group(const Misfit& misfit, View errors, const Posterior& posterior,
                       double total, const std::function<Vector(View)>& transposed) {
  if (misfit.groups().size() == 1) return {total};
  const Misfit::Weights weights = misfit.weights(errors);
  Random random{1};
  Vector fitted;
  for (const ErrorGroup& group : misfit.groups()) {
    const auto rows = static_cast<double>(group.rows.size());
    // These leave an error of about 2% of the rows.
    const auto probes =
        static_cast<std::size_t>(std::min({1 + 2 * total / square(0.02 * rows), rows, 16.0}));
    fitted.push_back(0);
    for (std::size_t probe = 0; probe < probes; ++probe) {
      Vector seeds(errors.size());
      for (std::size_t k = probe; k < group.rows.size(); k += probes)
        seeds[group.rows[k]] = random.uniform() < 0.5 ? 1 : -1;
      const Vector pull = transposed(weights.root_transposed_times(seeds));
      fitted.back() += std::clamp(dot(pull, posterior.covariance_times(pull)), 0.0,
                                  std::ceil(rows / static_cast<double>(probes)));
    }
  }
  return fitted;
}

}  // namespace

Hyperparameters::Hyperparameters(Misfit misfit, Prior prior, int updates, double friction_law_error)
    : misfit_{std::move(misfit)},
      prior_{std::move(prior)},
      most_tunings_{updates},
      friction_law_error_{friction_law_error},
      fitted_(misfit_.groups().size()) {
  if (!has_prior()) misfit_.assume_negligible_errors();
  // The bed gets the first claim on what both could explain.
  for (std::size_t k = 0; k < prior_.fields().size(); ++k) {
    const PriorField& field = prior_.fields()[k];
    if (field.passes_for_bed)
      prior_.set_scales(k, dormant_share * field.sd.value, field.length.value, field.roughness.value);
  }
}

void Hyperparameters::assume_usual_errors() {
  if (!has_prior()) return;
  misfit_.assume_negligible_errors();
  misfit_.assume_at_least(usual_error);
}

// The error of the law of friction is missing from the residuals, since another depth mimics it.
// But they do tell a real river from one that obeys the model.
double Hyperparameters::log_depth_discrepancy_sd() const {
  const double share = misfit_.model_error_share();
  return stage_ != Stage::warm_up && share > 0.1 ? friction_law_error_ * sqrt(share) : 0;
}

Round::Aim Hyperparameters::aim() const {
  if (tunings_ >= most_tunings_) return Round::Aim::converge;
  return is_settling_ ? Round::Aim::settle : Round::Aim::approach;
}

// Few rows can be fitted exactly whatever their errors. Until the degrees of freedom are known, so
// that this can be allowed for, they are taken to be no better than a good instrument.
void Hyperparameters::floor_errors_of_few_rows() {
  if (misfit_.data().size() < 2 * prior_.centre().size()) misfit_.assume_at_least(usual_error);
}

std::optional<Linearisation> Hyperparameters::update(View x, View errors, const Slopes& slopes,
                                                     const std::function<void()>& heartbeat) {
  finest_detail_ = 0;
  if (aim() == Round::Aim::converge) return std::nullopt;
  if (stage_ == Stage::warm_up) {
    warm_up(errors);
    // The first steps bring the depth to where the data wants it. Later ones would let it slide.
    if (warm_ups_ <= 2 || slopes.gradient_of(Ridge::depth).empty()) return std::nullopt;
    Linearisation data = slopes.linearise();
    held_on_ridge({data, x, prior_}, x, slopes);
    return data;
  }
  if (waits_for_fit(errors)) return std::nullopt;
  // Edges that were placed to suit the fit would vouch for any fit.
  prior_.even_out_edges();
  if (tunings_++ == 0) {
    const LinearData rough{slopes.linearise(), x, prior_};
    const Posterior posterior{rough, prior_};
    fitted_ = fitted_by_group(misfit_, errors, posterior, sum(posterior.resolutions()), slopes.transposed);
  }
  // The remainder is what the fit left while it had none, as in feasible generalised least squares.
  // Estimated again, it would loosen the fit, and feed on that.
  const std::vector<ErrorGroup> before = misfit_.groups();
  if (std::exchange(updated_stage_, stage_) != Stage::last || (misfit_.is_white() && !is_settling_))
    misfit_.estimate(errors, fitted_, stage_ == Stage::last);
  const auto is_like = [](const ErrorGroup& a, const ErrorGroup& b) {
    return abs(std::log(a.noise / b.noise)) < steady_noise;
  };
  if (!std::ranges::equal(before, misfit_.groups(), is_like)) last_deviance_ = HUGE_VAL;
  if (tunings_ == 1) floor_errors_of_few_rows();
  last_misfit_ = misfit_.value(errors);
  Linearisation data = slopes.linearise();
  update_prior(held_on_ridge({data, x, prior_}, x, slopes), x, errors, slopes, heartbeat);
  return data;
}

// The prior must suit the place where the fit is held.
LinearData Hyperparameters::held_on_ridge(LinearData data, View x, const Slopes& slopes) {
  // Errors that are still wide may yet shrink, if the fit is left free.
  double shrinking = 1;
  for (const ErrorGroup& group : misfit_.groups()) {
    if (stage_ != Stage::last)
      shrinking = max(shrinking, group.assumed() / (group.is_stated ? 1 : usual_error));
  }
  ridge_ = Ridge::none;
  for (const Ridge ridge : {Ridge::depth, Ridge::friction}) {
    const Vector gradient = slopes.gradient_of(ridge);
    const bool is_blurred = ridge == Ridge::depth && log_depth_discrepancy_sd() > straight_blur && stage_ == Stage::last;
    if (gradient.empty() || !(is_blurred || is_open(gradient, data, prior_.without_trust(), shrinking, stage_ == Stage::last))) continue;
    ridge_ = ridge;
    // Such data cannot tell whether the guess is right.
    if (stage_ != Stage::warm_up) prior_ = prior_.without_trust();
    const Vector normal = scaled(gradient, 1 / held_within);
    data.add(normal, dot(normal, plus(x, -1, prior_.centre())));
    break;
  }
  return data;
}

// The choice starts from a close fit under a broad prior. From a poor fit, the signal itself would
// pass for error, and stay unfitted.
void Hyperparameters::warm_up(View errors) {
  misfit_.estimate_roughly(errors);
  floor_errors_of_few_rows();
  if (++warm_ups_ >= most_warm_ups) advance_stage();
}

// A new prior may send the fit along a bent valley. What it loses on the way is no error of the data.
bool Hyperparameters::waits_for_fit(View errors) {
  const bool is_on_its_way =
      misfit_.value(errors) > 1.3 * max(last_misfit_, misfit_.expected_value());
  waits_ = is_on_its_way && waits_ < 4 ? waits_ + 1 : 0;
  return waits_ > 0;
}

void Hyperparameters::update_prior(const LinearData& data, View x, View errors,
                                   const Slopes& slopes, const std::function<void()>& heartbeat) {
  if (tunings_ <= envelope_updates) {
    ridge_ == Ridge::none ? prior_.follow_activity(x, Posterior{data, prior_}.variances())
                          : prior_.follow_detail(x);
  }
  const double deviance = misfit_.deviance(errors) + tune_prior(data, prior_, heartbeat);
  const bool is_steady = abs(deviance - std::exchange(last_deviance_, deviance)) < steady_change;
  is_settling_ = is_steady && stage_ == Stage::last;
  if (stage_ == Stage::tuning && (is_steady || tunings_ >= tunings_without_remainder || misfit_.is_oversampled())) stage_ = Stage::last;
  const Posterior posterior{data, prior_};
  const Vector shares = posterior.resolutions();
  fitted_ = fitted_by_group(misfit_, errors, posterior, sum(shares), slopes.transposed);
  for (const PriorField& field : prior_.fields()) {
    if (field.part.count < prior_.fields()[0].part.count) continue;
    const int window = field.part.count / 40 + 1;
    for (int first = field.part.first; first + window <= field.part.end(); first += window)
      finest_detail_ = max(finest_detail_, field.part.count * mean(Part{first, window}.of(shares)));
  }
  cancel_pull_to_shallows(posterior, sum(prior_.fields()[0].part.of(shares)), x, slopes.gradient_of(Ridge::depth));
  prior_.follow_edges(x);
}

// In shallow water the same data needs smaller features of the bed, which the prior prefers. But
// each has less room there, which a best fit does not count. So that pull is taken away, as far as
// the volume of the features can account for it.
void Hyperparameters::cancel_pull_to_shallows(const Posterior& posterior, double features, View x,
                                              const Vector& depth_gradient) {
  if (depth_gradient.empty()) return;
  const Part bed = prior_.fields()[0].part;
  const Vector along = posterior.covariance_times(depth_gradient);
  const Vector slope = prior_.precision_times(plus(x, -1, prior_.centre()));
  const double pull = dot(bed.of(slope), bed.of(along)) / dot(depth_gradient, along);
  // The model's errors shrink in deep water, and so pull the other way.
  const double share = 1 - misfit_.model_error_share();
  const bool is_free = ridge_ == Ridge::none && pull > 0;
  prior_.tilt(scaled(depth_gradient, is_free ? -share * min(pull, features) : 0), x);
}

template <class Self, class Visit>
void Hyperparameters::for_each_counter(Self& self, Visit visit) {
  visit("stage", self.stage_);
  visit("warm_ups", self.warm_ups_);
  visit("ridge", self.ridge_);
  visit("waits", self.waits_);
  visit("last_misfit", self.last_misfit_);
  visit("tunings", self.tunings_);
  visit("is_settling", self.is_settling_);
  visit("fitted_by_group", self.fitted_);
  visit("last_deviance", self.last_deviance_);
  visit("updated_stage", self.updated_stage_);
}

void Hyperparameters::save(Record& state) const {
  for_each_counter(*this, [&](const char* name, const auto& value) { state.put(name, value); });
  misfit_.save(state);
  prior_.save(state);
}

void Hyperparameters::restore(const Record& state) {
  for_each_counter(*this, [&](const char* name, auto& value) { state.get(name, value); });
  misfit_.restore(state);
  prior_.restore(state);
}

}  // namespace thalweg
