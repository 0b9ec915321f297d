#include "thalweg/geometry/barrel.hpp"

#include <numbers>

namespace thalweg {
namespace {

/// They are close at the invert and the crown, and miss a circle's area by 0.04%.
constexpr int barrel_knots = 64;
/// A pipe arch is widest at this share of its rise.
constexpr double haunch = 0.3;

/// Over the span, at this share of the rise.
double width_share(Barrel::Form form, double up) {
  const auto round = [](double off) { return sqrt(max(1 - square(off), 0.0)); };
  switch (form) {
    case Barrel::Form::ellipse:
      return round(2 * up - 1);
    case Barrel::Form::pipe_arch:
      return round((up - haunch) / (up < haunch ? haunch : 1 - haunch));
    case Barrel::Form::arch:
      return round(up);
    case Barrel::Form::flat_arch:
      return round(square(up));
    case Barrel::Form::box:
      break;
  }
  return up < 1 ? 1 : 0;
}

}  // namespace

Barrel::Barrel(Form form, double rise, double span, Bottom bottom) {
  const auto weight = [&](double above_invert) {
    return above_invert <= max(bottom.rough, bottom.filled) ? std::pow(bottom.manning_ratio, 1.5)
                                                            : 1;
  };
  const double floor = span * width_share(form, bottom.filled / rise);
  knots_.push_back({0, {floor, 0, floor * weight(0)}});
  for (int k = 1; k <= barrel_knots; ++k) {
    const auto [base, low] = knots_.back();
    const double share = 0.5 * (1 - std::cos(std::numbers::pi * k / barrel_knots));
    const double level = std::lerp(bottom.filled, rise, share);
    const double step = level - bottom.filled - base;
    const double width = span * width_share(form, level / rise);
    knots_.push_back({base + step,
                      {width, low.area + 0.5 * step * (low.width + width),
                       low.perimeter + weight(level) * std::hypot(2 * step, width - low.width)}});
  }
}

}  // namespace thalweg
