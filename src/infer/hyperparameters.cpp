#include "thalweg/infer/hyperparameters.hpp"

#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/predict/stretches.hpp"

namespace thalweg {

namespace {

using judged::usual_error;

/// Shares out the degrees of freedom of a fit. A velocity at every cell can be fitted exactly while
/// the levels beside it are not, and its error would shrink to nothing if it were not told so.
/// Each group's share is the trace of its part of the hat matrix, by Hutchinson's (1989) estimator.
Vector fitted_by_group(const Misfit& misfit, View residuals, const Posterior& posterior,
                       double total, const std::function<Vector(View)>& transposed) {
  if (misfit.groups().size() == 1) return {total};
  const Vector weights = misfit.weights(residuals);
  Random random{1};
  Vector fitted;
  for (const ErrorGroup& group : misfit.groups()) {
    const auto rows = static_cast<double>(group.rows.size());
    // These leave an error of about 2% of the rows.
    const auto probes = static_cast<std::size_t>(
        std::min({1 + 2 * std::fmax(total, 0) / square(0.02 * rows), rows, 16.0}));
    fitted.push_back(0);
    for (std::size_t probe = 0; probe < probes; ++probe) {
      Vector seeds(residuals.size());
      for (std::size_t k = probe; k < group.rows.size(); k += probes)
        seeds[group.rows[k]] = (random.uniform() < 0.5 ? 1 : -1) * sqrt(weights[group.rows[k]]);
      const Vector pull = transposed(seeds);
      fitted.back() += std::clamp(dot(pull, posterior.covariance_times(pull)), 0.0,
                                  std::ceil(rows / static_cast<double>(probes)));
    }
  }
  return fitted;
}

/// Of the degrees of freedom by cell: their mean over a stretch to each side.
Vector density_of(View shares) {
  const auto count = static_cast<int>(shares.size());
  Vector density;
  for (int i = 0; i < count; ++i) {
    const int first = std::max(i - Colouring::widest, 0);
    const Part near{first, std::min(i + Colouring::widest + 1, count) - first};
    density.push_back(max(mean(near.of(shares)), 0.0));
  }
  return density;
}

}  // namespace

Hyperparameters::Hyperparameters(Misfit misfit, Prior prior, int updates, double friction_law_error)
    : misfit_{std::move(misfit)},
      prior_{std::move(prior)},
      most_tunings_{updates},
      friction_law_error_{friction_law_error},
      fitted_(misfit_.groups().size()) {
  if (!has_prior()) misfit_.assume_negligible_errors();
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
  return is_settling_ && share > judged::least_model_share ? friction_law_error_ * sqrt(share) : 0;
}

double Hyperparameters::leverage() const {
  double total = 0;
  for (std::size_t k = 0; k < fitted_.size(); ++k)
    total += square(fitted_[k]) / static_cast<double>(misfit_.groups()[k].rows.size());
  return total > 0 ? min(total / sum(fitted_), 1.0) : 0;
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

std::optional<Linearisation> Hyperparameters::update(const Point& point, const Slopes& slopes,
                                                     const std::function<void()>& heartbeat) {
  finest_detail_ = 0;
  if (aim() == Round::Aim::converge) return std::nullopt;
  const bool is_tuned = update_errors(point.residuals);
  const bool may_slide =
      prior_.fields().size() > 1 &&
      (is_tuned || (stage_ == Stage::warm_up && warm_ups_ > judged::free_warm_ups));
  if (!is_tuned && !may_slide) return std::nullopt;
  Linearisation data = slopes.linearise();
  // Edges that were placed to suit the fit would vouch for any fit.
  prior_.even_out_edges();
  LinearData condensed{data, point.x, prior_};
  // Errors that are still wide may yet shrink, if the fit is left free.
  const double shrinking = is_settling_ ? 1 : misfit_.room_to_shrink(usual_error);
  const Vector of_depth = slopes.gradient_of(Ridge::depth);
  const auto gradient_of = [&](Ridge ridge) {
    return ridge == Ridge::depth ? of_depth : slopes.gradient_of(ridge);
  };
  ridge_ = log_depth_discrepancy_sd() > judged::straight_ridge
               ? Ridge::depth
               : open_ridge(gradient_of, condensed, prior_.cautious(), shrinking);
  if (ridge_ != Ridge::none) {  // The prior must suit the place where the fit is held.
    const Vector normal = scaled(gradient_of(ridge_), 1 / held_within(point.x.size()));
    condensed.add(normal, dot(normal, plus(point.x, -1, prior_.centre())));
  }
  if (is_tuned) update_prior(condensed, point, slopes, of_depth, heartbeat);
  return data;
}

// The choice starts from a close fit under a broad prior. From a poor fit, the signal itself would
// pass for correlated error, and stay unfitted.
bool Hyperparameters::update_errors(View residuals) {
  if (stage_ == Stage::warm_up && ++warm_ups_ > judged::most_warm_ups) advance_stage();
  if (stage_ == Stage::warm_up) {
    misfit_.estimate_roughly(residuals, fitted_);
    floor_errors_of_few_rows();
    return false;
  }
  // A new prior may send the fit along a bent valley. What it loses on the way is no error of the
  // data.
  const bool is_on_its_way =
      misfit_.value(residuals) > judged::passing_rise * max(last_misfit_, misfit_.expected_value());
  waits_ = is_on_its_way && waits_ < judged::most_waits ? waits_ + 1 : 0;
  if (waits_ > 0) return false;
  if (++tunings_ > judged::open_tunings) stage_ = Stage::last;
  // The errors are then final: weighing them less loosens the fit, which would feed back on them.
  // Only a kind whose fit has since become far closer shows that they were taken too early.
  const bool is_outgrown =
      is_settling_ && std::ranges::min(plus(misfit_.bulk_values(residuals), -judged::outgrown_share,
                                            misfit_at_estimate_)) < -1;
  if (is_outgrown) tunings_ = std::min(tunings_, judged::open_tunings + 1);
  if (tunings_ == 1 && prior_.has_latent_terms()) {
    misfit_.estimate_roughly(residuals,
                             fitted_);  // Or they would excuse all that those are to explain.
  } else if (!is_settling_ || is_outgrown) {
    misfit_.estimate(residuals, fitted_, stage_ == Stage::last);
    if (prior_.has_latent_terms() && stage_ == Stage::last) misfit_.weigh_gauges(residuals);
    misfit_at_estimate_ = misfit_.bulk_values(residuals);
  }
  if (tunings_ == 1) floor_errors_of_few_rows();
  is_settling_ = stage_ == Stage::last;
  last_misfit_ = misfit_.value(residuals);
  return true;
}

void Hyperparameters::update_prior(const LinearData& data, const Point& point, const Slopes& slopes,
                                   Vector depth_gradient, const std::function<void()>& heartbeat) {
  const Vector& x = point.x;
  if (tunings_ <= judged::open_tunings) {
    ridge_ == Ridge::none ? prior_.follow_activity(x, Posterior{data, prior_}.variances())
                          : prior_.follow_detail(x);
  }
  if (ridge_ != Ridge::none) prior_ = prior_.cautious();
  const bool is_tilted = !depth_gradient.empty() && ridge_ == Ridge::none;
  std::optional<Posterior> untuned;
  if (is_tilted && (data.local || prior_.has_latent_terms())) untuned.emplace(data, prior_);
  // The pull is where the features are. On a long river, it would dig out a gap in the data.
  if (untuned && data.local)
    depth_gradient =
        slopes.depth_gradient(density_of(prior_.fields()[0].part.of(untuned->resolutions())));
  if (untuned && prior_.has_latent_terms() && max_abs(depth_gradient) > 0) {
    // They leave the depth so loose that the evidence would favour the scales of a shallower river.
    // So it feels the tilt too, as a spring: a steady pull would reward a prior that gives way.
    const Posterior& before = *untuned;
    const double variance = dot(depth_gradient, before.covariance_times(depth_gradient));
    const double give = judged::softness_of_tilt * sqrt(variance);
    LinearData held = data;
    held.add(scaled(depth_gradient, 1 / give),
             (dot(depth_gradient, before.mean()) +
              pull_to_shallows(before, depth_gradient) * (variance + square(give))) /
                 give);
    tune_prior(held, prior_, heartbeat);
  } else {
    tune_prior(data, prior_, heartbeat);
  }
  const Posterior posterior{data, prior_};
  const Vector shares = posterior.resolutions();
  fitted_ = fitted_by_group(misfit_, point.residuals, posterior, sum(shares), slopes.transposed);
  for (const PriorField& field : prior_.fields()) {
    if (field.is_latent) continue;
    const int window = field.part.count / 40 + 1;
    for (int first = field.part.first; first + window <= field.part.end(); first += window)
      finest_detail_ = max(finest_detail_, field.part.count * mean(Part{first, window}.of(shares)));
  }
  if (is_tilted)
    prior_.tilt(scaled(depth_gradient, -pull_to_shallows(posterior, depth_gradient)), x);
  prior_.follow_edges(x);
}

// In deeper water the same data allows each of the bed's features a wider range. The fit must count
// that volume, or it slides to shallow water, whose smaller features the prior prefers. The model's
// errors shrink in deep water, and may do that instead. On a long river, the doubt of both
// outweighs all that is known of the inputs. So within it, the depth stays where their priors would
// have it.
double Hyperparameters::pull_to_shallows(const Posterior& posterior, View depth_gradient) const {
  const Part bed = prior_.fields()[0].part;
  const double features = max(sum(bed.of(posterior.resolutions())), 0.0);
  if (!prior_.has_latent_terms()) return features;
  Vector along = posterior.covariance_times(depth_gradient);
  bed.assign(along, Vector(bed.count));
  const Vector resistance = prior_.precision_times(along);
  const double neutral = -dot(resistance, posterior.mean()) / (dot(resistance, along) + 1e-300);
  const double least = max(1 - judged::doubt_of_pull - misfit_.model_error_share(), 0.0);
  return std::clamp(neutral, least * features, (1 + judged::doubt_of_pull) * features);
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
  visit("misfit_at_estimate", self.misfit_at_estimate_);
}

void Hyperparameters::save(Record& state) const {
  for_each_counter(*this, [&](const char* name, const auto& value) { state.put(name, value); });
  misfit_.save(state);
  prior_.save(state);
}

Record Hyperparameters::reopened(bool keeps_scales) const {
  Record state;
  if (keeps_scales) prior_.save_scales(state);
  misfit_.save(state);
  state.put("stage", Stage::tuning);
  state.put("fitted_by_group", fitted_);
  return state;
}

void Hyperparameters::restore(const Record& state) {
  for_each_counter(*this, [&](const char* name, auto& value) { state.get(name, value); });
  misfit_.restore(state);
  prior_.restore(state);
}

}  // namespace thalweg
