#include "thalweg/infer/ridge.hpp"

#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {

RidgePlace place_on(Ridge ridge, const Predictor& predictor, View x) {
  const ParameterMap& columns = predictor.columns;
  if (!columns.of(Input::bed) || !columns.has_several_parts()) return {};
  if (ridge == Ridge::depth) {
    auto [value, gradient] = predictor.log_depth(x);
    return {value, std::move(gradient)};
  }
  const Part manning = columns.of(Input::manning);
  if (!manning) return {};
  const Vector gradient = scaled(columns.mean_weights(Input::manning), 0.6);  // As in uniform flow.
  return {dot(gradient, x), gradient};
}

bool is_open(Vector gradient, LinearData data, const Prior& prior, double shrinking, bool is_final) {
  data.sensitivity.values = scaled(std::move(data.sensitivity.values), shrinking);
  const Posterior posterior{data, prior};
  // At this standard deviation of a logarithm, a Gaussian's band is off by a twentieth of its width.
  constexpr double widest_gaussian = 0.06;
  const double variance = dot(gradient, posterior.covariance_times(gradient));
  // A best fit slides by a standard deviation for each of this product. So much can be cancelled.
  constexpr double longest_slide = 3;
  const double sd = sqrt(variance);
  const double slide = sd * sum(prior.fields()[0].part.of(posterior.resolutions()));
  if (!(max(sd / widest_gaussian, slide / longest_slide) > (is_final ? 1 : 0.5))) return false;
  const int bed_end = prior.fields()[0].part.end();
  std::fill(gradient.begin() + bed_end, gradient.end(), 0.0);
  data.take_as_known({bed_end, static_cast<int>(gradient.size()) - bed_end});
  return dot(gradient, Posterior{data, prior}.covariance_times(gradient)) < 0.5 * variance;
}

double friction_law_error(const Problem& problem, const Observations& data) {
  const Model& model = problem.model;
  const Unknowns& unknowns = problem.unknowns;
  // A datum that is known no better than this tells nothing that the levels do not.
  constexpr double worthless = 0.3;
  const auto has = [&](Kind kind) {
    for (std::size_t row = 0; row < data.size(); ++row) {
      if (data.kind[row] == kind && data.error[row] <= worthless * abs(data.value[row])) return true;
    }
    return false;
  };
  const bool has_sounding = std::ranges::any_of(problem.prior.survey, [&](const SurveyPoint& point) {
    return point.error <= worthless * model.scheme.depth;
  });
  if (!problem.model_error || !unknowns.bed() || has(Kind::velocity) || has(Kind::depth) || has_sounding ||
      model.time.is_instant() || has_waves(model))
    return 0;
  // This gives the discharge the median error of 29% that is published for such methods.
  if (unknowns.inflow() && !has(Kind::discharge)) return 0.3;
  // With the discharge known, the depth goes as n^0.6, and n changes by some 15% with the stage.
  double of_manning = unknowns.manning() ? problem.prior.manning.sd.value_or(1) : 0;
  for (const Bias& bias : problem.biases) {
    if (bias.of == Bias::Of::manning)
      of_manning = bias.slope(model.mesh.mean(model.manning)) / model.mesh.mean(model.manning);
  }
  return 0.6 * min(0.15, of_manning);
}

}  // namespace thalweg
