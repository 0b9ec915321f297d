// The bed, as an unknown for each cell.
#pragma once

#include "thalweg/infer/unknowns/unknown.hpp"

namespace thalweg {

/// 1 on a path, and 0 elsewhere.
inline Vector level_on(const Mesh& mesh, Part path) {
  Vector line(mesh.cells);
  path.assign(line, Vector(path.count, 1.0));
  return line;
}

/// From -1 in the first cell of a path to 1 in its last.
inline Vector ramp_on(const Mesh& mesh, Part path) {
  Vector along = gaps_along(mesh);
  const std::span own = std::span{along}.subspan(path.first, path.count);
  own[0] = 0;
  std::partial_sum(own.begin(), own.end(), own.begin());
  Vector line(mesh.cells);
  for (int i = path.first; i < path.end(); ++i) line[i] = 2 * along[i] / own.back() - 1;
  return line;
}

/// Less the straight line that fits it best on each path.
inline Vector without_trend(const Vector& values, const Mesh& mesh) {
  Vector rest = values;
  for (const Part path : mesh.paths()) {
    for (const Vector& line : {level_on(mesh, path), ramp_on(mesh, path)})
      add_scaled(rest, -mesh.mean(times(values, line)) / square(mesh.rms(line)), line);
  }
  return rest;
}

/// A guess's pools and crests may all be too strong or too weak, which another depth mimics.
inline void add_relief_of_guess(const Model& model, double depth, PriorField& prior) {
  const Vector relief = without_trend(model.bed, model.mesh);
  if (max_abs(relief) > 0.01 * depth) prior.other_moves.push_back(scaled(relief, 0.5));
}

inline std::vector<Unknown> describe_bed(const Problem& problem, Depths depths) {
  const double depth = depths.mean;
  const Model& model = problem.model;
  const PriorSettings& given = problem.prior;
  const Vector even(model.mesh.cells, 1.0);
  // A steep reach strays from a guessed line by more than its depth.
  const double fall = std::ranges::max(model.bed) - std::ranges::min(model.bed);
  PriorField prior = prior_along("bed", model, given.bed,
                                 max(0.25 * depth, 0.1 * min(fall, model.fall_in_view())), 0.05);
  prior.is_anchored = given.anchored.value_or(false);
  prior.may_be_anchored = !given.anchored;
  if (given.keeps_edges) {
    prior.edges = prior.heights = even;
  } else if (!given.bed.sd) {
    prior.envelope = even;
    if (!prior.is_anchored) prior.shift_sd = prior.free_shift = max(depth, prior.sd.usual);
    // A flow that backs up or draws down shows that the guess's slope was not made for it.
    const double tip = max(prior.sd.usual, min(abs(depths.change), 0.5 * depth));
    for (const Part path : prior.paths) {
      prior.other_moves.push_back(scaled(ramp_on(model.mesh, path), tip));
      // A tributary's guess can be too deep where the river's is right.
      if (path.first > 0)
        prior.other_moves.push_back(scaled(level_on(model.mesh, path), prior.free_shift));
    }
    if (!model.is_surveyed()) add_relief_of_guess(model, depth, prior);
  }
  // More water deepens each section in proportion. With an even shift, the prior would take the
  // size of the guess's pools and riffles for news of the depth.
  for (std::size_t i = 0; model.is_surveyed() && i < even.size(); ++i) {
    const double under = (*model.shapes)[i].waterline - model.bed[i];
    prior.shift_shares.push_back(std::isnan(under) ? depth : under);
  }
  if (model.is_surveyed())
    prior.shift_shares = scaled(prior.shift_shares, 1 / model.mesh.mean(prior.shift_shares));
  Vector highest = given.bed_max;
  if (model.is_surveyed()) highest.resize(even.size(), HUGE_VAL);
  for (std::size_t i = 0; model.is_surveyed() && i < even.size(); ++i)
    highest[i] = min(highest[i], (*model.shapes)[i].highest_bed());
  std::vector<Part> stiff;  // They set the depth under a node's level.
  for (const Port& port : model.mesh.ports()) stiff.push_back({port.cell - port.side, 2});
  return {{.parameter = {of_bed},
           .prior = prior,
           .output = &Result::bed,
           .scale = depth,
           .lower = given.bed_min,
           .upper = highest,
           .stiff = stiff}};
}

inline constexpr UnknownKind unknown_bed{"bed", describe_bed};

}  // namespace thalweg
