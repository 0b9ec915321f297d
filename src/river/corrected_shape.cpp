#include "thalweg/river/corrected_shape.hpp"

namespace thalweg {
namespace {

bool is_trapezoid(const SectionShape& shape) { return std::isnan(shape.waterline); }

/// Calls visit(k, top) for each knot that the form sets, with the width [m] at the waterline.
template <class Visit>
void for_each_under_water(const SectionShape& shape, Visit visit) {
  if (is_trapezoid(shape)) return;
  const double top = shape.under_water().width;
  for (std::size_t k = 0; k < shape.channel.size(); ++k) {
    const ChannelKnot& knot = shape.channel[k];
    if (knot.level < shape.waterline && knot.width > 0 && knot.width < top) visit(k, top);
  }
}

}  // namespace

double corrected_width(const Model& model, int cell) {
  return model.width[cell] * (model.width_factor.empty() ? 1 : model.width_factor[cell]);
}

SectionShape corrected_shape(const Model& model, int cell) {
  SectionShape shape = (*model.shapes)[cell];
  if (!model.width_factor.empty()) {
    const double growth = model.width_factor[cell] - 1;
    // A trapezoid keeps its sides.
    for (ChannelKnot& knot : shape.channel)
      knot.width += growth * (is_trapezoid(shape) ? model.width[cell] : knot.width);
  }
  if (model.form_factor.empty()) return shape;
  for_each_under_water(shape, [&](std::size_t k, double top) {
    double& width = shape.channel[k].width;
    width = top * std::pow(width / top, 1 / model.form_factor[cell]);
  });
  return shape;
}

Vector width_slopes(const Model& model, int cell, const SectionShape& corrected, Input error) {
  const double factor = values_of(model, error)[cell];
  Vector slopes(corrected.channel.size());
  for (std::size_t k = 0; error == of_width && k < slopes.size(); ++k)
    slopes[k] = is_trapezoid(corrected) ? model.width[cell] : corrected.channel[k].width / factor;
  if (error == of_width) return slopes;
  for_each_under_water(corrected, [&](std::size_t k, double top) {
    const double width = corrected.channel[k].width;
    slopes[k] = -width * std::log(width / top) / factor;
  });
  return slopes;
}

}  // namespace thalweg
