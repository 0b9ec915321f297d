#include "thalweg/infer/unknowns.hpp"

#include "thalweg/flow/start.hpp"

namespace thalweg {
namespace {

using Values = std::span<double>;

/// Of the wet cells at the start, in m.
struct Depths {
  double mean;
  double change = 0;  // from the first tenth of them to the last
};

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

/// Of `count` values over `extent`, usually correlated over a share of it.
PriorField prior_of(const std::string& name, int count, double extent, const FieldSettings& given,
                    double usual_sd, double usual_share) {
  const auto scale = [&](std::optional<double> value, double usual) {
    return PriorField::Scale{value.value_or(usual), usual, count > 1 && !value};
  };
  return {name,
          {0, count},
          extent / count,
          scale(given.sd, usual_sd),
          scale(given.length, usual_share * extent)};
}

/// Of a value for each cell.
PriorField prior_along(const std::string& name, const Grid& grid, const FieldSettings& given,
                       double usual_sd, double usual_share) {
  PriorField prior = prior_of(name, grid.cells, grid.length(), given, usual_sd, usual_share);
  for (int i = 0; !grid.is_even() && i < grid.cells; ++i)
    prior.gaps.push_back(grid.spacing(i) / grid.dx());
  return prior;
}

/// From -1 in the first cell to 1 in the last.
Vector ramp(const Grid& grid) {
  const double first = grid.centre(0);
  const double half = 0.5 * (grid.centre(grid.cells - 1) - first);
  Vector line = grid.centres();
  for (double& x : line) x = (x - first) / half - 1;
  return line;
}

/// Less the straight line that fits it best.
Vector without_trend(View values, const Grid& grid) {
  const Vector line = ramp(grid);
  return plus(plus(values, -grid.mean(values), Vector(values.size(), 1.0)),
              -grid.mean(times(values, line)) / square(grid.rms(line)), line);
}

Unknown bed(const Problem& problem, Depths depths) {
  const double depth = depths.mean;
  const Model& model = problem.model;
  const PriorSettings& given = problem.prior;
  const Vector even(model.grid.cells, 1.0);
  // A steep reach strays from a guessed line by more than its depth.
  const double fall = std::ranges::max(model.bed) - std::ranges::min(model.bed);
  PriorField prior = prior_along("bed", model.grid, given.bed, max(0.25 * depth, 0.1 * fall), 0.05);
  prior.is_anchored = given.anchored.value_or(false);
  prior.may_be_anchored = !given.anchored;
  if (given.keeps_edges) {
    prior.edges = prior.heights = even;
  } else if (!given.bed.sd) {
    prior.envelope = even;
    if (!prior.is_anchored) prior.shift_sd = prior.free_shift = max(depth, prior.sd.usual);
    // A flow that backs up or draws down shows that the guess's slope was not made for it.
    const double tip = max(prior.sd.usual, min(abs(depths.change), 0.5 * depth));
    prior.other_moves = {scaled(ramp(model.grid), tip)};
    // A guess's pools and crests may all be too strong or too weak, which another depth mimics.
    const Vector relief = without_trend(model.bed, model.grid);
    if (!model.survey && max_abs(relief) > 0.01 * depth)
      prior.other_moves.push_back(scaled(relief, 0.5));
  }
  // More water deepens each section in proportion. With an even shift, the prior would take the
  // size of the guess's pools and riffles for news of the depth.
  for (std::size_t i = 0; model.survey && i < even.size(); ++i)
    prior.shift_shares.push_back((*model.shapes)[i].waterline - model.bed[i]);
  if (model.survey)
    prior.shift_shares = scaled(prior.shift_shares, 1 / model.grid.mean(prior.shift_shares));
  Vector highest = given.bed_max;
  if (model.survey) highest.resize(even.size(), HUGE_VAL);
  for (std::size_t i = 0; model.survey && i < even.size(); ++i)
    highest[i] = min(highest[i], (*model.shapes)[i].highest_bed());
  return {.parameter = {[](Inputs& in) { return Values{in.model.bed}; }, &Sensitivity::bed},
          .prior = prior,
          .output = &Result::bed,
          .scale = depth,
          .lower = given.bed_min,
          .upper = highest,
          .stiff_ends = 2};  // They set the depth under an end's level.
}

Unknown manning(const Problem& problem) {
  const Grid& grid = problem.model.grid;
  const int count = problem.unknowns.manning_profile ? grid.cells : 1;
  return {.parameter = {[](Inputs& in) { return Values{in.model.manning}; }, &Sensitivity::manning,
                        nullptr, true},
          .prior = count > 1
                       ? prior_along("manning", grid, problem.prior.manning, 0.7, 0.5)
                       : prior_of("manning", 1, grid.length(), problem.prior.manning, 0.7, 0.5),
          .output = &Result::manning_profile,
          .lower = Vector(count, std::log(problem.prior.manning_min)),
          .upper = Vector(count, std::log(problem.prior.manning_max)),
          .rescale_after = 0.7};  // Friction grows as n^2.
}

Unknown floodplain_manning(const Problem& problem) {
  Unknown unknown = manning(problem);
  unknown.parameter.values = [](Inputs& in) { return Values{in.model.floodplain_manning}; };
  unknown.parameter.through_flow = &Sensitivity::floodplain_manning;
  unknown.prior = prior_of("floodplain_manning", 1, 1, problem.prior.floodplain_manning, 0.7, 1);
  unknown.output = &Result::floodplain;
  unknown.lower.resize(1);
  unknown.upper.resize(1);
  return unknown;
}

double duration_of(const Model& model) { return max(model.time.end - model.time.start, 1.0); }

Unknown lateral(const Problem& problem, int index, double depth) {
  const Model& model = problem.model;
  const Vector& guess = model.laterals[index].discharge.values;
  const auto knots = static_cast<int>(guess.size());
  // An ungauged brook may be guessed at nothing; the river then gives the scale.
  const double river = model.left.takes_discharge()
                           ? max_abs(model.left.discharge.values)
                           : Channel{model}.at(0).area_at(depth) * 0.1 * celerity(depth);
  const double scale = max(max_abs(guess), 0.1 * river);
  return {.parameter = {.values =
                            [index](Inputs& in) {
                              return Values{in.model.laterals[index].discharge.values};
                            },
                        .through_flow = &Sensitivity::lateral,
                        .offset = index * knots},
          .prior = prior_of("lateral " + model.laterals[index].name, knots, duration_of(model),
                            problem.prior.lateral, scale, 0.2),
          .output = &Result::lateral,
          .scale = scale};
}

/// The derivative of a hydrograph by a power to which it is raised, while it keeps its mean.
Vector flashier(const Vector& discharges) {
  Vector change;
  for (const double discharge : discharges)
    change.push_back(discharge > 0 ? discharge * std::log(discharge) : 0);
  return plus(change, -sum(change) / sum(discharges), discharges);
}

Unknown inflow(const Problem& problem) {
  const Model& model = problem.model;
  const Vector& guess = model.left.discharge.values;
  PriorField prior = prior_of("inflow", static_cast<int>(guess.size()), duration_of(model),
                              problem.prior.inflow, 0.3 * max_abs(guess), 0.2);
  // A guess is often too flashy or too damped, which another depth mimics. Unless that is allowed
  // for, the prior takes the guess's range for a measurement of the depth.
  if (!problem.prior.inflow.sd && std::ranges::min(guess) >= 0 &&
      max_abs(flashier(guess)) > 1e-3 * max_abs(guess)) {
    prior.shift_shares = flashier(guess);
    prior.shift_sd = prior.free_shift = 0.2;
    prior.may_lose_shift = false;
  }
  return {.parameter = {[](Inputs& in) { return Values{in.model.left.discharge.values}; },
                        &Sensitivity::inflow},
          .prior = prior,
          .output = &Result::inflow,
          .scale = max_abs(guess)};
}

Unknown surface_factor(const Problem& problem) {
  return {.parameter = {[](Inputs& in) {
                          return Values{&in.surface_factor, 1};
                        },
                        nullptr,
                        [](Kind kind, double value) { return kind == Kind::velocity ? -value : 0; },
                        true},
          .prior = prior_of("surface_factor", 1, 1, problem.prior.surface_factor, 0.1, 1),
          .output = &Result::surface_factor};
}

/// Independent of each other, and in their standard deviations.
Unknown biases(const Problem& problem) {
  const auto count = static_cast<int>(problem.biases.size());
  return {.parameter = {[](Inputs& in) { return Values{in.biases}; }},
          .prior = prior_of("bias", count, count, {1, 1e-3}, 1, 1),
          .output = &Result::bias,
          .scale = 3};
}

std::vector<Unknown> describe_unknowns(const Problem& problem, Depths depths) {
  std::vector<Unknown> unknowns;
  const Unknowns& chosen = problem.unknowns;
  if (chosen.bed) unknowns.push_back(bed(problem, depths));  // Others count on its being first.
  if (chosen.manning || chosen.manning_profile) unknowns.push_back(manning(problem));
  if (chosen.inflow) unknowns.push_back(inflow(problem));
  if (chosen.surface_factor) unknowns.push_back(surface_factor(problem));
  if (chosen.floodplain_manning) unknowns.push_back(floodplain_manning(problem));
  for (int k = 0; chosen.lateral && k < std::ssize(problem.model.laterals); ++k)
    unknowns.push_back(lateral(problem, k, depths.mean));
  if (!problem.biases.empty()) unknowns.push_back(biases(problem));  // And on these being last.
  return unknowns;
}

}  // namespace

int count_unknowns(const Problem& problem) {
  int count = 0;
  for (const Unknown& unknown : describe_unknowns(problem, {1})) count += unknown.prior.part.count;
  return count;
}

UnknownSpace::UnknownSpace(const Problem& problem) {
  const Depths depths = wet_depths(problem.model);
  unknowns = describe_unknowns(problem, depths);

  Inputs inputs{problem.model, problem.surface_factor, Vector(problem.biases.size())};
  columns.biases = problem.biases;
  columns.grid = problem.model.grid;
  for (Unknown& unknown : unknowns) {
    unknown.parameter.size = static_cast<int>(unknown.parameter.values(inputs).size());
    const Part part{columns.count(), unknown.prior.part.count};
    unknown.parameter.part = unknown.prior.part = part;
    columns.parameters.push_back(unknown.parameter);
    domain.scales.resize(part.end(), unknown.scale);
    domain.bounds.lower.resize(part.end(), -HUGE_VAL);
    domain.bounds.upper.resize(part.end(), HUGE_VAL);
    if (!unknown.lower.empty()) part.assign(domain.bounds.lower, unknown.lower);
    if (!unknown.upper.empty()) part.assign(domain.bounds.upper, unknown.upper);
    const int ends = unknown.stiff_ends;
    domain.groups.insert(domain.groups.end(), {{part.first, ends},
                                               {part.first + ends, part.count - 2 * ends},
                                               {part.end() - ends, ends}});
  }
  for (int k = 0; k < std::ssize(problem.biases); ++k) {
    double& scale = domain.scales[columns.bias_part().first + k];
    if (problem.biases[k].is_factor) scale = min(scale, 0.5 / problem.biases[k].sd);
  }
  first_guess = columns.read(std::move(inputs));

  domain.has_firm_bounds = !problem.prior.bed_min.empty() || !problem.prior.bed_max.empty();
  domain.beyond_headroom = "the bed rises out of the water";
  // The initial depth, plus a sliver that lets a true island emerge in the end.
  Vector level = problem.unknowns.bed ? problem.model.initial.level : Vector{};
  for (int i = 0; problem.unknowns.bed && problem.model.survey && i < problem.model.grid.cells;
       ++i) {
    level.resize(problem.model.grid.cells, HUGE_VAL);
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
