#include "thalweg/infer/uncertainty.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/infer/grid_error.hpp"
#include "thalweg/infer/ridge_walk.hpp"

namespace thalweg {
namespace {

void add_to_draws(const FurtherVariance& further, Random& random, std::span<Vector> draws) {
  Vector rest = further.variances;
  for (const Vector& cause : further.causes) add_scaled(rest, -1, times(cause, cause));
  for (Vector& draw : draws) {
    for (const Vector& cause : further.causes) add_scaled(draw, random.normal(), cause);
    for (std::size_t k = 0; k < draw.size(); ++k) {
      if (rest[k] > 0) draw[k] += sqrt(rest[k]) * random.normal();
    }
  }
}

}  // namespace

Uncertainty::Uncertainty(OuterLoop& fit, bool may_move, Runs& runs)
    : fit_{fit}, prior_{fit.assumed().prior()} {
  linearise();
  if (may_move && fit.assumed().ridge() != Ridge::none) {
    if (std::optional<Mixture> open = integrate_along_ridge(fit, *posterior_, runs)) {
      mixture_ = std::move(*open);
      linearise();
      return;
    }
  }
  if (fit.assumed().has_prior()) {
    mixture_ = quantities_->posterior(*data_, prior_, fit.problem());
  } else {
    mixture_ = Mixture{{{1, quantities_->values, posterior_->variances(quantities_->slopes)}}};
  }
}

void Uncertainty::linearise() {
  prior_ = fit_.assumed().prior().cautious();
  data_.emplace(fit_.linearisation(), fit_.point().x, prior_);
  posterior_.emplace(*data_, prior_);
  quantities_.emplace(fit_.space(), fit_.predictor().inputs, fit_.point().x);
}

void Uncertainty::mix_with(const Uncertainty& other, double its_share) {
  Mixture theirs = other.mixture_;
  theirs.weigh(its_share);
  mixture_.weigh(1 - its_share);
  mixture_.parts.insert(mixture_.parts.end(), theirs.parts.begin(), theirs.parts.end());
  const auto count = std::lround(its_share * static_cast<double>(theirs.draws.size()));
  std::copy_n(theirs.draws.begin(), count, mixture_.draws.begin());
  shuffle(mixture_.draws);
}

std::vector<Vector> Uncertainty::deviations(int count) const {
  // A ridge or a rival makes the mixture wider than the Gaussian. What it adds to the quantity that
  // gains most is added along the direction that the data leaves to that one.
  const Vector narrow = posterior_->variances(quantities_->slopes);
  Vector ratios;
  for (int k = 0; k < fit_.space().columns.latent_part().first; ++k)
    ratios.push_back(mixture_.spread_about(k, quantities_->values[k]) / narrow[k]);
  const auto widest = std::ranges::max_element(ratios) - ratios.begin();
  Vector weights(fit_.point().x.size());
  for (const auto& [unknown, weight] : quantities_->slopes[widest]) weights[unknown] = weight;
  const Vector wider = scaled(posterior_->covariance_times(weights),
                              sqrt(std::fmax((ratios[widest] - 1) / narrow[widest], 0)));
  Random random{3};
  const Matrix draws = posterior_->draws(random, count);
  std::vector<Vector> all(count);
  for (int k = 0; k < count; ++k) all[k] = plus(draws[k], random.normal(), wider);
  return all;
}

void Uncertainty::add_manning_stage(Result& result) const {
  const Latent* term = fit_.space().columns.find_latent(Latent::stage);
  if (term == nullptr || !fit_.problem().unknowns.manning_stage()) return;
  Functional over_knots;
  for (int k = term->part.first; k < term->part.end(); ++k)
    over_knots.emplace_back(k, 1.0 / term->part.count);
  const double value = mean(term->part.of(fit_.point().x));
  const double sd = sqrt(posterior_->variances({&over_knots, 1})[0]);
  result.scalars["manning_stage"] = {
      {value}, {sd}, {value - sds_in_band * sd}, {value + sds_in_band * sd}};
}

Vector Uncertainty::shift_by(View change) {
  return scaled(quantities_->changes(posterior_->covariance_times(fit_.pull_of(change))), -1);
}

// Each of the bed's features seems to tell the depth a little, since it grows with it. But their
// size was chosen from the same data. Only a long river has enough of them for that to matter.
double Uncertainty::variance_hidden_by_prior(Vector along, double variance) const {
  if (!data_->local || !prior_.has_latent_terms() || !(variance > 0)) return 0;
  const Part bed = prior_.fields()[0].part;
  bed.assign(along, Vector(bed.count));
  const double of_the_rest = dot(along, prior_.precision_times(along)) / square(variance);
  const double features = sum(bed.of(posterior_->resolutions()));
  return max(1 / max(1 / variance - features, of_the_rest) - variance, 0.0);
}

void Uncertainty::add_broad_errors() {
  if (!fit_.assumed().has_prior()) return;
  const Misfit& misfit = fit_.assumed().misfit();
  // What a few rows decide alone has the heavy tails of their errors; many rows outvote a blunder.
  Vector variances = scaled(posterior_->noise_variances(quantities_->slopes),
                            fit_.assumed().leverage() * misfit.tail_variance());
  std::vector<Vector> causes;
  misfit.for_each_broad_error(fit_.point().residuals,
                              [&](const Vector& error) { causes.push_back(shift_by(error)); });
  // An open ridge of depth has had its blur.
  const bool may_blur = fit_.assumed().ridge() != Ridge::depth &&
                        (data_->local || fit_.assumed().log_depth_discrepancy_sd() > 0);
  if (const Vector gradient =
          may_blur ? place_on(Ridge::depth, fit_.predictor(), fit_.point().x).gradient : Vector{};
      !gradient.empty()) {
    const Vector along = posterior_->covariance_times(gradient);
    const double variance = dot(gradient, along);
    const double blur = sqrt(square(fit_.assumed().log_depth_discrepancy_sd()) +
                             variance_hidden_by_prior(along, variance));
    if (blur > 0) causes.push_back(quantities_->changes(scaled(along, blur / variance)));
  }
  for (const Vector& shift : causes) add_scaled(variances, 1, times(shift, shift));
  further_.push_back({"model error", std::move(variances), std::move(causes)});
}

void Uncertainty::add_grid_error(Result& result) {
  const Vector error =
      grid_error(fit_.problem(), fit_.predictor(), fit_.point().x, fit_.point().residuals);
  if (error.empty()) return;
  const Vector shift = shift_by(error);
  const Vector squares = times(shift, shift);
  Vector variances = squares;
  // The estimate has the error's size, but may have its zeros a cell away.
  const Mesh& mesh = fit_.problem().model.mesh;
  const int cells = mesh.cells;
  const bool has_bed = fit_.problem().unknowns.bed();
  for (int i = 0; has_bed && i < cells; ++i) {
    const int first = std::max(i - 1, 0);
    variances[i] = max(squares[i], mean(Part{first, std::min(i + 2, cells) - first}.of(squares)));
  }
  double worst = 0;
  std::size_t place = 0;
  for (int k = 0; k < fit_.space().columns.latent_part().first; ++k) {
    const double ratio = sqrt(variances[k] / mixture_.spread_about(k, quantities_->values[k]));
    if (ratio > worst) place = k;
    worst = max(worst, ratio);
  }
  further_.push_back({"grid", std::move(variances), {shift}});
  if (worst < 2) return;
  const double needed = cells * std::pow(worst, 1 / 1.5);
  const double unit = std::pow(10, std::floor(std::log10(needed)) - 1);
  result.warn(fmt::format(
      "the grid is too coarse for this data: its error{} is {:.0f} times that of all else, and is "
      "in the band; give {}",
      has_bed && std::cmp_less(place, cells)
          ? fmt::format(" at x = {:.5g} m{}", result.x[place],
                        mesh.in_reach(mesh.reach_of(static_cast<int>(place))))
          : " in n or the flow",
      worst,
      mesh.is_even() ? fmt::format("channel.cells = {:.0f}", unit * std::ceil(needed / unit))
                     : fmt::format("channel.refine = {:.0f}",
                                   std::ceil(fit_.problem().refine * needed / cells))));
}

// Friction goes as the depth to the power -10/3, so relief that the fit has smoothed away adds to
// it, and n makes up for that. No linear posterior knows of this.
void Uncertainty::add_unseen_relief() {
  const ParameterMap& columns = fit_.space().columns;
  const Part manning = columns.of(Input::manning);
  if (!manning || !fit_.problem().unknowns.bed() || !fit_.assumed().has_prior()) return;
  const Model& model = fit_.predictor().inputs.model;
  const std::vector<Cell<double>> cells = cells_at_start(model);
  const Vector before = posterior_->variances();
  const Vector gradient = place_on(Ridge::friction, fit_.predictor(), fit_.point().x).gradient;
  const Vector with_manning = posterior_->covariance_times(gradient);
  double relative = 0;  // the variance of the depth at a given n, over its square
  for (int i = 0; i < model.mesh.cells; ++i) {
    const double variance = before[i] - square(with_manning[i]) / dot(gradient, with_manning);
    if (cells[i].depth > model.scheme.thin_depth())
      relative += min(variance / square(cells[i].depth), 0.1) * model.mesh.cell_length(i) /
                  model.mesh.length();
  }
  constexpr double power = 10.0 / 3;
  const double told_by_data =
      1 - dot(gradient, with_manning) / dot(gradient, prior_.covariance_times(gradient));
  const double of_log_manning = square(0.25 * power * (power + 1) * relative * told_by_data);
  Vector variances(quantities_->values.size());
  manning.assign(variances, Vector(manning.count, of_log_manning));
  variances[columns.count()] = of_log_manning;  // The mean n follows the unknowns.
  further_.push_back({"model error", std::move(variances)});
}

// The flow says next to nothing of the shape, which would soak up the model's errors if it were
// inferred.
void Uncertainty::add_effect_of(const Bias& bias) {
  constexpr double step = 0.01;
  const Predictor& predictor = fit_.predictor();
  Inputs moved = predictor.inputs;
  bias.correct(moved, step);
  const Vector direct =
      plus(Quantities{fit_.space(), moved, fit_.point().x}.values, -1, quantities_->values);
  try {
    const Vector change =
        plus(shift_by(effect_of(bias, predictor.inputs, predictor.data(), fit_.point().residuals)),
             1 / step, direct);
    further_.push_back({bias.name, times(change, change), {change}});
  } catch (const SolveError&) {  // The scatter of the sections is then all that is counted.
  }
}

// A form that is assumed is right for the reach at best. The mean bed does not depend on it, but
// the lowest point of each section does.
void Uncertainty::add_unseen_shapes() {
  constexpr double scatter =
      0.15;  // of the largest depth over the mean, between a river's sections
  const Model& model = fit_.predictor().inputs.model;
  if (!assumes_shape(fit_.problem()) || !fit_.assumed().has_prior()) return;
  if (std::ranges::count(fit_.problem().biases, usual_shape_error().name, &Bias::name) == 0)
    add_effect_of(usual_shape_error());
  Vector variances(quantities_->values.size());
  for (int k = 0; k < std::ssize(model.surveys); ++k) {
    if (!model.surveys[k]) continue;
    const Reach& reach = model.mesh.reaches[k];
    reach.cells().assign(variances, along_survey(*model.surveys[k], reach.grid.centres(),
                                                 std::mem_fn(&SurveyedSection::has_assumed_form)));
    for (int i = reach.first; i < reach.cells().end(); ++i)
      variances[i] *= square(scatter * ((*model.shapes)[i].waterline - model.bed[i]));
  }
  further_.push_back({"form of each section", std::move(variances)});
}

void Uncertainty::add_to(Result& result) {
  add_grid_error(result);
  add_broad_errors();
  add_unseen_relief();
  add_unseen_shapes();
  for (Gaussian& part : mixture_.parts) {
    for (const FurtherVariance& further : further_) add_scaled(part.variance, 1, further.variances);
  }
  Random random{2};
  for (const FurtherVariance& further : further_) add_to_draws(further, random, mixture_.draws);
  quantities_->add_bands(fit_.space(), mixture_, result);
  add_manning_stage(result);
  result.is_weak = fit_.assumed().ridge() == Ridge::none ? 0 : 1;
  result.degrees_of_freedom = sum(posterior_->resolutions());
  if (fit_.problem().unknowns.bed())
    result.bed_sd_mean = fit_.problem().model.mesh.mean(result.bed.sd);
  if (fit_.problem().unknowns.floodplain_manning())
    result.floodplain_manning_sd = result.floodplain.sd[0];
  if (!fit_.problem().unknowns.bed() || !fit_.assumed().has_prior()) return;
  add_budget(fit_, *data_, prior_, further_, result);
  add_exact_inputs(fit_, *posterior_, result);
}

}  // namespace thalweg
