#include "thalweg/infer/ridge.hpp"

#include "thalweg/bayes/posterior.hpp"
#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {
namespace {

/// In uniform flow of a given discharge, the depth goes as this power of n.
constexpr double depth_by_manning = 0.6;

/// `posterior` is of that data and prior.
bool is_open(Vector gradient, LinearData data, const Prior& prior, const Posterior& posterior) {
  const auto spread = [&](const Posterior& of) {
    return sqrt(dot(gradient, of.covariance_times(gradient)));
  };
  const double sd = spread(posterior);
  // A fit that starts far off would slide along a narrow one too. So would one to data that any bed
  // explains, where near critical flow a wide ridge seems narrow.
  const bool is_safe =
      prior.has_latent_terms() && std::ranges::none_of(prior.fields(), &PriorField::passes_for_bed);
  if (!(is_safe ? sd > judged::straight_ridge
                : sd > judged::slippery_ridge ||
                      (sd > judged::firm_ridge && sd * sum(posterior.resolutions()) > 0.5)))
    return false;
  for (const PriorField& field : std::span{prior.fields()}.subspan(1)) {
    if (field.is_latent) continue;
    field.part.assign(gradient, Vector(field.part.count));
    data.take_as_known(field.part);
  }
  return spread({data, prior}) < judged::traded_share * sd;
}

}  // namespace

RidgePlace place_on(Ridge ridge, const Predictor& predictor, View x) {
  const ParameterMap& columns = predictor.columns;
  if (!columns.of(Input::bed) || columns.parameters.size() == 1) return {};
  if (ridge == Ridge::depth) {
    auto [value, gradient] = predictor.log_depth(x);
    return {value, std::move(gradient)};
  }
  const Part manning = columns.of(Input::manning);
  if (!manning) return {};
  const Vector gradient = scaled(columns.mean_weights(Input::manning), depth_by_manning);
  return {dot(gradient, x), gradient};
}

Ridge open_ridge(const std::function<Vector(Ridge)>& gradient_of, LinearData data,
                 const Prior& prior, double shrinking) {
  data.scale({0, data.sensitivity.rows}, shrinking);
  std::optional<Posterior> posterior;
  for (const Ridge ridge : {Ridge::depth, Ridge::friction}) {
    Vector gradient = gradient_of(ridge);
    if (gradient.empty()) continue;
    if (!posterior) posterior.emplace(data, prior);
    if (is_open(std::move(gradient), data, prior, *posterior)) return ridge;
  }
  return Ridge::none;
}

double friction_law_error(const Problem& problem, const Observations& data) {
  const Model& model = problem.model;
  const Unknowns& unknowns = problem.unknowns;
  const auto has = [&](Kind kind) {
    for (std::size_t row = 0; row < data.size(); ++row) {
      if (data.kind[row] == kind &&
          data.error[row] <= judged::worthless_error * abs(data.value[row]))
        return true;
    }
    return false;
  };
  const bool has_sounding =
      std::ranges::any_of(problem.prior.survey, [&](const SurveyPoint& point) {
        return point.error <= judged::worthless_error * model.scheme.depth;
      });
  if (!problem.model_error || !unknowns.bed() || has(Kind::velocity) || has(Kind::depth) ||
      has_sounding || model.time.is_instant() || has_waves(model))
    return 0;
  if (unknowns.inflow() && !has(Kind::discharge)) return judged::error_of_ungauged_depth;
  double of_manning = unknowns.manning() ? problem.prior.manning.sd.value_or(1) : 0;
  for (const Bias& bias : problem.biases) {
    if (bias.of == Bias::Of::manning)
      of_manning = bias.slope(model.mesh.mean(model.manning)) / model.mesh.mean(model.manning);
  }
  return depth_by_manning * min(judged::manning_with_stage, of_manning);
}

}  // namespace thalweg
