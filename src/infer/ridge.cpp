#include "thalweg/infer/ridge.hpp"

#include "thalweg/bayes/posterior.hpp"

namespace thalweg {

RidgePlace place_on(Ridge ridge, const Predictor& predictor, View x) {
  const Columns& columns = predictor.columns;
  if (!columns.of(&Sensitivity::bed) || columns.parameters.size() == 1) return {};
  if (ridge == Ridge::depth) {
    auto [value, gradient] = predictor.log_depth(x);
    return {value, std::move(gradient)};
  }
  const Part manning = columns.of(&Sensitivity::manning);
  if (!manning) return {};
  Vector gradient(x.size());
  manning.assign(gradient, Vector(manning.count, 0.6 / manning.count));  // As in uniform flow.
  return {dot(gradient, x), gradient};
}

bool is_open(Vector gradient, LinearData data, const Prior& prior, double shrinking) {
  data.sensitivity.values = scaled(std::move(data.sensitivity.values), shrinking);
  const auto spread = [&](const Posterior& posterior) {
    return sqrt(dot(gradient, posterior.covariance_times(gradient)));
  };
  const Posterior posterior{data, prior};
  const double sd = spread(posterior);
  if (!(sd > 0.03 || (sd > 0.01 && sd * sum(posterior.resolutions()) > 0.5))) return false;
  for (int i = prior.fields()[0].part.end(); i < std::ssize(gradient); ++i) {
    gradient[i] = 0;
    std::ranges::fill(data.sensitivity[i], 0.0);
  }
  return spread({data, prior}) < 0.7 * sd;
}

}  // namespace thalweg
