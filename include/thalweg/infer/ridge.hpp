// Weak data leaves a long, bent ridge of fits that are all as good. Its highest point says little,
// since the ridge is narrowest there.
#pragma once

#include "thalweg/bayes/linear_data.hpp"
#include "thalweg/infer/problem.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

enum class Ridge {
  none,
  depth,    // deep and rough against shallow and smooth, or much water against little
  friction  // steep and rough against level and smooth, where no level is measured
};

/// How far along a ridge a point is, as the logarithm of a depth.
struct RidgePlace {
  double value = 0;
  Vector gradient;  // empty if these unknowns have no such ridge
};

/// How closely a fit is held at its place.
inline double held_within(std::size_t unknowns) {
  return judged::held_within * min(judged::many_unknowns / static_cast<double>(unknowns), 1.0);
}

/// The predictor must have been evaluated at x last.
RidgePlace place_on(Ridge ridge, const Predictor& predictor, View x);

/// The first along which the bed trades against the other unknowns so widely that no Gaussian will
/// do, even if the errors shrink by a factor.
Ridge open_ridge(const std::function<Vector(Ridge)>& gradient_of, LinearData data,
                 const Prior& prior, double shrinking);

/// Of the logarithm of the depth, where the data tells that only by how the level follows the flow:
/// a river's n changes with its stage. It is 0 if anything else tells the depth.
double friction_law_error(const Problem& problem, const Observations& data);

}  // namespace thalweg
