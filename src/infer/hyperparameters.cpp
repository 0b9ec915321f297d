#include "thalweg/infer/hyperparameters.hpp"

#include "thalweg/bayes/posterior.hpp"

namespace thalweg {

Hyperparameters::Hyperparameters(Misfit misfit, Prior prior, int updates)
    : misfit_{std::move(misfit)}, prior_{std::move(prior)}, most_tunings_{updates} {
  if (!has_prior()) misfit_.assume_negligible_errors();
}

Round::Aim Hyperparameters::aim() const {
  if (tunings_ >= most_tunings_) return Round::Aim::converge;
  return is_settling_ ? Round::Aim::settle : Round::Aim::approach;
}

// Few rows can be fitted exactly whatever their errors. Until the degrees of freedom are known, so
// that this can be allowed for, they are taken to be no better than a good instrument.
void Hyperparameters::floor_errors_of_few_rows() {
  if (misfit_.data().size() < 2 * prior_.centre().size()) misfit_.assume_at_least(0.01);
}

// The choice starts from a close fit under a broad prior. From a poor fit, the signal itself would
// pass for correlated error, and stay unfitted.
std::optional<Linearisation> Hyperparameters::update(
    const Point& point, const std::function<Linearisation()>& linearise,
    const std::function<void()>& heartbeat) {
  finest_detail_ = 0;
  if (aim() == Round::Aim::converge) return std::nullopt;
  if (stage_ == Stage::warm_up && ++warm_ups_ > 25) advance_stage();
  if (stage_ == Stage::warm_up) {
    misfit_.estimate_roughly(point.residuals);
    floor_errors_of_few_rows();
    return std::nullopt;
  }
  if (++tunings_ > 3) stage_ = Stage::last;
  // The errors are then final: weighing them less loosens the fit, which would feed back on them.
  // Only a kind whose fit has since become far closer shows that they were taken too early.
  const bool is_outgrown =
      is_settling_ &&
      std::ranges::min(plus(misfit_.bulk_values(point.residuals), -0.25, misfit_at_estimate_)) < -1;
  if (is_outgrown) tunings_ = std::min(tunings_, 4);
  if (!is_settling_ || is_outgrown) {
    misfit_.estimate(point.residuals, fitted_, stage_ == Stage::last);
    misfit_at_estimate_ = misfit_.bulk_values(point.residuals);
  }
  if (tunings_ == 1) floor_errors_of_few_rows();
  is_settling_ = stage_ == Stage::last;
  Linearisation data = linearise();
  // Edges that were placed to suit the fit would vouch for any fit.
  prior_.even_out_edges();
  const LinearData condensed{data, point.x, prior_};
  // Repeated for longer, this would make features of the noise.
  if (tunings_ <= 3) prior_.follow_activity(point.x, Posterior{condensed, prior_}.variances());
  tune_prior(condensed, prior_, heartbeat);
  const Vector shares = Posterior{condensed, prior_}.resolutions();
  fitted_ = sum(shares);
  for (const PriorField& field : prior_.fields()) {
    const int window = field.part.count / 40 + 1;
    for (int first = field.part.first; first + window <= field.part.end(); first += window)
      finest_detail_ = max(finest_detail_, field.part.count * mean(Part{first, window}.of(shares)));
  }
  prior_.follow_edges(point.x);
  return data;
}

template <class Self, class Visit>
void Hyperparameters::for_each_counter(Self& self, Visit visit) {
  visit("stage", self.stage_);
  visit("warm_ups", self.warm_ups_);
  visit("tunings", self.tunings_);
  visit("is_settling", self.is_settling_);
  visit("fitted", self.fitted_);
  visit("misfit_at_estimate", self.misfit_at_estimate_);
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
