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

std::optional<Input> Bias::input() const {
  if (of == Of::discharge) return Input{Input::discharge, index};
  if (of == Of::level) return Input{Input::level, index};
  if (of == Of::slope) return Input{Input::slope, index};
  if (of == Of::lateral) return Input{Input::lateral, index};
  return of == Of::manning ? std::optional{of_manning} : std::nullopt;
}

Vector Bias::correct(Inputs& inputs, double deviations) const {
  Model& model = inputs.model;
  const auto positive = [&](double given) {
    return max(corrected(given, deviations), (1 - largest_loss) * given);
  };
  const Part cells = reach ? model.mesh.reaches[*reach].cells() : Part{0, model.mesh.cells};
  if (is_of_gauge()) return {};
  if (!is_of_geometry()) {
    const std::optional<Input> slice = input();
    const std::span<double> values =
        slice ? values_of(model, *slice) : std::span{&inputs.surface_factor, 1};
    const bool is_signed = of == Of::discharge || of == Of::level || of == Of::lateral;
    const Part own = of == Of::manning ? cells : Part{0, static_cast<int>(values.size())};
    Vector slopes(values.size());
    for (int i = own.first; i < own.end(); ++i) {
      const double unbounded = corrected(values[i], deviations);
      values[i] = is_signed ? unbounded : positive(values[i]);
      slopes[i] = values[i] == unbounded ? slope(unbounded) : 0;
    }
    return slopes;
  }
  if (!model.shapes) {
    if (of == Of::width) std::ranges::transform(model.width, model.width.begin(), positive);
    return {};
  }
  std::vector<SectionShape> shapes = *model.shapes;
  for (int i = cells.first; i < cells.end(); ++i) {
    if (of == Of::width && model.width[i] > 0)
      widen(shapes[i], model.width[i], positive(model.width[i]));
    const Survey* survey = model.survey(model.mesh.reach_of(i));
    if (of != Of::shape || survey == nullptr) continue;
    const double exponent = std::isnan(survey->front().shape) ? 2 : survey->front().shape;
    reshape(shapes[i], positive(exponent) / exponent);
  }
  model.shapes = std::make_shared<std::vector<SectionShape>>(std::move(shapes));
  return {};
}

std::vector<Bias> for_each_gauge(const Bias& bias, const Observations& data) {
  std::set<Place> places;
  Bias own = bias;
  for (std::size_t row = 0; row < data.size(); ++row) {
    own.at = data.place(row);
    if (own.acts_on(data, row)) places.insert(own.at);
  }
  std::vector<Bias> all;
  for (const Place place : places) all.emplace_back(bias).at = place;
  return all;
}

}  // namespace thalweg
