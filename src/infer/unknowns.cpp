#include "thalweg/infer/unknowns.hpp"

#include "thalweg/flow/start.hpp"
#include "thalweg/infer/latent_terms.hpp"

namespace thalweg {
namespace {

/// The ends' own scale stands in for a channel that starts dry.
Depths wet_depths(const Model& model) {
  Vector depths;
  for (const Cell<double>& water : cells_at_start(model)) {
    if (water.depth > model.scheme.thin_depth()) depths.push_back(water.depth);
  }
  if (depths.empty()) return {model.scheme.depth};
  const std::size_t tenth = depths.size() / 10 + 1;
  return {mean(depths), mean(View{depths}.last(tenth)) - mean(View{depths}.first(tenth))};
}

/// Independent of each other, and in their standard deviations.
Unknown biases(const Problem& problem) {
  const auto count = static_cast<int>(problem.biases.size());
  return {.parameter = {std::nullopt, [](Inputs& in) { return std::span{in.biases}; }},
          .prior = prior_of("bias", count, count, {1, 1e-3}, 1, 1),
          .output = &Result::bias,
          .scale = 3};
}

std::vector<Unknown> describe_unknowns(const Problem& problem, Depths depths,
                                       const std::vector<Latent>& latents) {
  std::vector<Unknown> unknowns;
  for (const UnknownKind& kind : unknown_kinds()) {
    if (problem.unknowns.has(kind.name))
      std::ranges::move(kind.describe(problem, depths), std::back_inserter(unknowns));
  }
  if (!latents.empty() && problem.unknowns.bed()) distrust_guess(problem, unknowns[0].prior);
  for (const Latent& term : latents) unknowns.push_back(describe_latent(term, problem));
  if (!problem.biases.empty()) unknowns.push_back(biases(problem));  // They must be last.
  return unknowns;
}

}  // namespace

int count_unknowns(const Problem& problem) {
  int count = 0;
  for (const Unknown& unknown : describe_unknowns(problem, {1}, {}))
    count += unknown.prior.part.count;
  return count;
}

UnknownSpace::UnknownSpace(const Problem& problem, std::vector<Latent> latents) {
  const Depths depths = wet_depths(problem.model);
  unknowns = describe_unknowns(problem, depths, latents);

  Inputs inputs{problem.model, problem.surface_factor, Vector(problem.biases.size())};
  columns.biases = problem.biases;
  columns.latents = std::move(latents);
  columns.mesh = problem.model.mesh;
  auto term = columns.latents.begin();
  for (Unknown& unknown : unknowns) {
    const Part part{columns.count(), unknown.prior.part.count};
    unknown.parameter.part = unknown.prior.part = part;
    unknown.parameter.size = static_cast<int>(unknown.parameter.values(inputs).size());
    if (unknown.parameter.latent) (term++)->part = part;
    columns.parameters.push_back(unknown.parameter);
    domain.scales.resize(part.end(), unknown.scale);
    domain.bounds.lower.resize(part.end(), -HUGE_VAL);
    domain.bounds.upper.resize(part.end(), HUGE_VAL);
    if (!unknown.lower.empty()) part.assign(domain.bounds.lower, unknown.lower);
    if (!unknown.upper.empty()) part.assign(domain.bounds.upper, unknown.upper);
    int done = 0;
    for (const Part stiff : unknown.stiff) {
      if (stiff.first > done) domain.groups.push_back({part.first + done, stiff.first - done});
      domain.groups.push_back({part.first + stiff.first, stiff.count});
      done = stiff.end();
    }
    if (done < part.count) domain.groups.push_back({part.first + done, part.count - done});
  }
  for (int k = 0; k < std::ssize(problem.biases); ++k) {
    double& scale = domain.scales[columns.bias_part().first + k];
    if (problem.biases[k].is_factor) scale = min(scale, 0.5 / problem.biases[k].sd);
  }
  first_guess = columns.read(std::move(inputs));

  domain.has_firm_bounds = !problem.prior.bed_min.empty() || !problem.prior.bed_max.empty();
  domain.beyond_headroom = "the bed rises out of the water";
  // The initial depth, plus a sliver that lets a true island emerge in the end.
  Vector level = problem.unknowns.bed() ? problem.model.initial.level : Vector{};
  for (int i = 0;
       problem.unknowns.bed() && problem.model.is_surveyed() && i < problem.model.mesh.cells; ++i) {
    level.resize(problem.model.mesh.cells, HUGE_VAL);
    level[i] = min(level[i], (*problem.model.shapes)[i].waterline);
  }
  domain.headroom = [level, sliver = 0.01 * depths.mean](int cell, double bed) {
    return cell >= std::ssize(level) || level[cell] - bed < sliver ? HUGE_VAL
                                                                   : level[cell] - bed + sliver;
  };
}

Prior UnknownSpace::first_prior() const {
  std::vector<PriorField> fields(unknowns.size());
  std::ranges::transform(unknowns, fields.begin(), &Unknown::prior);
  return {first_guess, std::move(fields)};
}

bool UnknownSpace::needs_rescaling(View origin, View x) const {
  return std::ranges::any_of(unknowns, [move = plus(x, -1, origin)](const Unknown& unknown) {
    return max_abs(unknown.parameter.part.of(move)) > unknown.rescale_after;
  });
}

}  // namespace thalweg
