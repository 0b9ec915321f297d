// What every kind of unknown has to say of itself.
#pragma once

#include <utility>

#include "thalweg/bayes/prior.hpp"
#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"
#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

struct Unknown {
  Parameter parameter;  // its slice of the inputs, and its transform
  PriorField prior;
  /// Null for one that Result::scalars holds, under the name of its prior.
  Estimate Result::*output = nullptr;
  double scale = 1;  // a large change, after the transform, like the bounds
  Vector lower = {};
  Vector upper = {};
  std::vector<Part> stiff = {};     // the values that act on the whole flow, ascending
  double rescale_after = HUGE_VAL;  // a move that changes the objective's curvature much

  Estimate& estimate_in(Result& result) const {
    return output != nullptr ? result.*output : result.scalars[prior.name];
  }
};

/// Of the wet cells at the start, in m.
struct Depths {
  double mean;
  double change = 0;  // from the first tenth of them to the last
};

struct UnknownKind {
  std::string_view name;  // in inversion.unknowns
  std::vector<Unknown> (*describe)(const Problem& problem, Depths depths);
  /// If given, it is one number, which the results have under its name, with its band.
  std::string_view meaning = {};
  std::string_view unit = "1";
};

/// Of `count` values over `extent`, usually correlated over a share of it.
inline PriorField prior_of(const std::string& name, int count, double extent,
                           const FieldSettings& given, double usual_sd, double usual_share) {
  const auto scale = [&](std::optional<double> value, double usual, double upward_spread) {
    return PriorField::Scale{value.value_or(usual), usual, count > 1 && !value, upward_spread};
  };
  return {name,
          {0, count},
          extent / count,
          scale(given.sd, usual_sd, 0.75),  // A quarter of the depth has less room upwards.
          scale(given.length, usual_share * extent, 1.5)};
}

/// From each centre to the one before it on its path [m]; at the start of one, to the next.
inline Vector gaps_along(const Mesh& mesh) {
  Vector gaps;
  int last_node = -1;
  for (const Reach& reach : mesh.reaches) {
    for (int i = 0; i < reach.grid.cells; ++i) gaps.push_back(reach.grid.spacing(i));
    if (std::exchange(last_node, reach.to) == reach.from)
      gaps[reach.first] = std::midpoint(gaps[reach.first - 1], gaps[reach.first]);
  }
  return gaps;
}

/// Of a value for each cell. The share is of the length in view, or of a hundred cells.
inline PriorField prior_along(const std::string& name, const Model& model,
                              const FieldSettings& given, double usual_sd, double usual_share) {
  const Mesh& mesh = model.mesh;
  usual_share *= max(model.share_in_view(), min(100.0 / mesh.cells, 1.0));
  PriorField prior = prior_of(name, mesh.cells, mesh.length(), given, usual_sd, usual_share);
  if (!mesh.is_even()) prior.gaps = scaled(gaps_along(mesh), 1 / mesh.dx());
  prior.paths = mesh.paths();
  return prior;
}

/// Of a value for each knot of a series. Those of one event say nothing of another's.
inline PriorField prior_in_time(const std::string& name, const Model& model, const Curve& series,
                                const FieldSettings& given, double usual_sd) {
  constexpr double usual_share = 0.2;  // of the duration
  double duration = model.events.empty() ? model.time.end - model.time.start : 0;
  for (const Event& event : model.events) duration += event.end - event.start;
  PriorField prior =
      prior_of(name, static_cast<int>(series.knots.size()), max(duration, 1.0), given, usual_sd,
               usual_share / max(1.0, static_cast<double>(model.events.size())));
  if (!model.events.empty()) prior.paths.clear();
  for (const Event& event : model.events) prior.paths.push_back(event.among(series.knots));
  return prior;
}

}  // namespace thalweg
