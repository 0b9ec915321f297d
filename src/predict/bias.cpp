#include "thalweg/predict/bias.hpp"

#include <set>

namespace thalweg {
namespace {

/// An error may take this share of a width, a slope, an exponent or an n, at most.
constexpr double largest_loss = 0.9;

void widen(SectionShape& shape, double& width, double wider) {
  for (ChannelKnot& knot : shape.channel) {
    // A trapezoid keeps its sides.
    knot.width =
        std::isnan(shape.waterline) ? knot.width + (wider - width) : knot.width * wider / width;
  }
  width = wider;
}

/// Multiplies the exponent of the form under the waterline.
void reshape(SectionShape& shape, double factor) {
  const double top = shape.under_water().width;
  for (ChannelKnot& knot : shape.channel) {
    if (knot.level < shape.waterline && knot.width < top)
      knot.width = top * std::pow(knot.width / top, 1 / factor);
  }
}

}  // namespace

void Bias::correct(Inputs& inputs, double deviations) const {
  Model& model = inputs.model;
  const auto positive = [&](double given) {
    return max(corrected(given, deviations), (1 - largest_loss) * given);
  };
  const auto correct_all = [&](Vector& values) {
    for (double& value : values) value = corrected(value, deviations);
  };
  BoundaryCondition& end = index == 0 ? model.left : model.right;
  const bool is_rated = end.type == BoundaryType::rating;
  if (of == Of::discharge) correct_all(is_rated ? end.rating.values : end.discharge.values);
  if (of == Of::level) correct_all(is_rated ? end.rating.knots : end.level.values);
  if (of == Of::slope) end.slope = positive(end.slope);
  if (of == Of::lateral) correct_all(model.laterals[index].discharge.values);
  if (of == Of::surface_factor) inputs.surface_factor = positive(inputs.surface_factor);
  if (of == Of::manning) std::ranges::transform(model.manning, model.manning.begin(), positive);
  if (of == Of::width && !model.shapes)
    std::ranges::transform(model.width, model.width.begin(), positive);
  if (!is_of_geometry() || !model.shapes) return;
  std::vector<SectionShape> shapes = *model.shapes;
  const double exponent =
      model.survey && !std::isnan(model.survey->front().shape) ? model.survey->front().shape : 2;
  for (std::size_t i = 0; i < shapes.size(); ++i) {
    if (of == Of::shape) reshape(shapes[i], positive(exponent) / exponent);
    if (of == Of::width && model.width[i] > 0)
      widen(shapes[i], model.width[i], positive(model.width[i]));
  }
  model.shapes = std::make_shared<std::vector<SectionShape>>(std::move(shapes));
}

std::vector<Bias> for_each_gauge(const Bias& bias, const Observations& data) {
  std::set<double> places;
  Bias own = bias;
  for (std::size_t row = 0; row < data.size(); ++row) {
    own.x = data.x[row];
    if (own.acts_on(data, row)) places.insert(own.x);
  }
  std::vector<Bias> all;
  for (const double x : places) all.emplace_back(bias).x = x;
  return all;
}

}  // namespace thalweg
