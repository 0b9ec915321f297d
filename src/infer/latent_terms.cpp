#include "thalweg/infer/latent_terms.hpp"

#include "thalweg/flow/start.hpp"
#include "thalweg/infer/unknowns/bed.hpp"
#include "thalweg/predict/stretches.hpp"

namespace thalweg {
namespace {

/// The prior of a term. docs/model.md gives the reasons.
struct TermPrior {
  const char* name;
  int knots;
  double sd;            // the usual one
  double length_share;  // its correlation length, over the river's
  double shift_sd;      // of its mean, of which its variation along the river says little
};

/// n and the form change from pool to riffle; the other terms belong to whole stretches.
constexpr std::array<TermPrior, Latent::kind_count> term_priors{{
    {"n along the river", 64, 0.2, 0.05, 0},  // of log n
    {"n of the plains", 8, 0.3, 0.5, 0.5},    // of its logarithm
    {"ungauged inflow", 8, 0.05, 0.5, 0},     // of log Q, on a long river
    {"n with the stage", 8, 0.1, 0.5, 0.2},   // of the power of the depth that n goes as
    {"area with the stage", 48, 0.1, 0.05,
     0.1},  // and that the area does, beyond the sections' own
}};
/// How far the logarithm of a standard deviation may stray upwards. The inflow has less room, since
/// it can stand in for the bed, and a large one would be known.
constexpr double spread = 0.5;
constexpr double spread_of_inflow = 0.15;
/// The share of the discharge that joins unseen over a length of one width.
constexpr double ungauged_per_width = 1e-4;

/// Of the power of the depth that n goes as, if it is asked for: gaugings give -1 to 1.
constexpr double open_power = 0.5;

/// Of a relative change that is differenced.
constexpr double small_step = 0.02;

/// The share of the river that has the usual count of its knots. They are four cells apart or more.
double share_for_manning(const Model& model) {
  if (model.mesh.cells < Stretches::fewest_cells) return 1;
  return max(model.share_in_view(), 4.0 * term_priors[Latent::manning].knots / model.mesh.cells);
}

bool has_plains(const Model& model) {
  return model.shapes && std::ranges::any_of(*model.shapes, [](const SectionShape& shape) {
           return !shape.plains.empty();
         });
}

bool has_inflow(const Model& model) {
  return std::ranges::any_of(model.nodes, [](const Node& node) {
    return node.law.takes_discharge && max_abs(node.discharge.values) > 0;
  });
}

const std::vector<Kind>& observed_kinds(const Problem& problem) {
  return problem.twin ? problem.twin->kinds : problem.observations->kind;
}

/// One kind of data in one steady flow can be fitted by a bed, whatever else made it.
bool all_passes_for_bed(const Problem& problem) {
  const std::vector<Kind>& seen = observed_kinds(problem);
  return problem.unknowns.bed() && problem.model.time.is_instant() &&
         std::ranges::count(seen, seen[0]) == std::ssize(seen);
}

double mean_width(const Model& model) {
  const Channel channel{model};
  Vector widths;
  for (int i = 0; i < model.mesh.cells; ++i)
    widths.push_back(channel.at(i).area_at(model.scheme.depth) / model.scheme.depth);
  return model.mesh.mean(widths);
}

double ungauged_sd(const Model& model) {
  return min(ungauged_per_width * model.mesh.length() / mean_width(model),
             term_priors[Latent::inflow].sd);
}

/// For each row, the logarithm of its depth over that at the start.
Vector stages_of(const Inputs& inputs, Observations data) {
  std::ranges::fill(data.kind, Kind::depth);
  Vector all = sample_flow(inputs.model, data);
  const double film =
      max(0.1 * mean(all), inputs.model.scheme.thin_depth());  // No law holds below.
  Vector first;
  for (const Cell<double>& water : cells_at_start(inputs.model)) first.push_back(water.depth);
  for (std::size_t row = 0; row < all.size(); ++row) {
    const double before = interpolate(first, inputs.model.mesh.locate(data.place(row)));
    all[row] = std::log(max(all[row], film) / max(before, film));
  }
  return all;
}

/// Less their mean over the fitted rows nearby; far from any, over them all.
Vector above_usual(Vector all, const Observations& data, std::size_t fitted, const Knots& knots) {
  constexpr double no_row = 1e-9;
  Vector usual(knots.count(), no_row * mean(View{all}.first(fitted)));
  Vector rows(knots.count(), no_row);
  for (std::size_t row = 0; row < fitted; ++row) {
    distribute(usual, knots.locate(data.place(row)), all[row]);
    distribute(rows, knots.locate(data.place(row)), 1);
  }
  std::ranges::transform(usual, rows, usual.begin(), std::divides{});
  for (std::size_t row = 0; row < all.size(); ++row)
    all[row] -= interpolate(usual, knots.locate(data.place(row)));
  return all;
}

/// Likewise less the least of them.
Vector above_lowest(Vector all, const Observations& data, std::size_t fitted, const Knots& knots) {
  Vector lowest(knots.count(), HUGE_VAL);
  const auto nearby = [&](std::size_t row) -> double& {
    const Bracket at = knots.locate(data.place(row));
    return lowest[at.index + std::lround(at.weight)];
  };
  for (std::size_t row = 0; row < fitted; ++row) nearby(row) = min(nearby(row), all[row]);
  std::ranges::replace(lowest, HUGE_VAL, std::ranges::min(lowest));
  for (std::size_t row = 0; row < all.size(); ++row) all[row] -= nearby(row);
  return all;
}

/// What the term does to each row, if it is 1 there. A row feels it as if it held everywhere. The
/// deck's n is that of the usual stage, and its area that of the lowest.
Vector pattern_of(const Latent& term, const Inputs& inputs, const Observations& data,
                  View residuals, std::size_t fitted, const Vector& stages) {
  if (term.of == Latent::form) {
    Vector rises = above_lowest(stages, data, fitted, term.knots);
    for (std::size_t row = 0; row < data.size(); ++row)
      rises[row] *= data.kind[row] == Kind::velocity ? -(residuals[row] + data.value[row]) : 0;
    return rises;
  }
  const Vector response = response_to(inputs, data, residuals, small_step, [&](Inputs& own) {
    Model& model = own.model;
    if (model.shapes) model.floodplain_manning = Vector{model.plains_manning()};
    model.manning = scaled(model.manning, 1 + small_step);
  });
  return times(response, above_usual(stages, data, fitted, term.knots));
}

}  // namespace

bool has_waves(const Model& model) {
  constexpr double slow_crossings = 10;
  return model.scheme.stepping != Stepping::steady &&
         (model.time.end - model.time.start) * celerity(model.scheme.depth) <
             slow_crossings * model.mesh.length();
}

Knots stage_knots(const Mesh& mesh) { return {mesh, term_priors[Latent::stage].knots}; }

std::vector<Latent> latent_terms(const Problem& problem) {
  const Model& model = problem.model;
  if (problem.is_exact_twin() || problem.optimizer == Optimizer::descent) return {};
  if (!problem.model_error && !problem.unknowns.manning_stage()) return {};
  if (!problem.model_error) return {{Latent::stage, stage_knots(model.mesh)}};
  const bool has_friction = model.mesh.mean(model.manning) > 0;
  const bool has_stages = !model.time.is_instant() && !has_waves(model);
  std::vector<Latent> terms;
  const auto add = [&](Latent::Of of, bool applies) {
    if (!applies) return;
    const double share = of == Latent::manning ? share_for_manning(model) : 1;
    terms.push_back({of, {model.mesh, static_cast<int>(term_priors[of].knots / share)}});
    terms.back().is_local = share < 1;
  };
  add(Latent::manning, has_friction && !problem.unknowns.manning_profile());
  add(Latent::plains, has_friction && has_plains(model));
  add(Latent::inflow, has_inflow(model));
  add(Latent::stage, (has_friction && has_stages) || problem.unknowns.manning_stage());
  add(Latent::form, has_stages && std::ranges::count(observed_kinds(problem), Kind::velocity) > 0);
  return terms;
}

Unknown describe_latent(const Latent& term, const Problem& problem) {
  const Model& model = problem.model;
  const TermPrior& usual = term_priors[term.of];
  PriorField prior = prior_of(usual.name, term.knots.count(), model.mesh.length(), {},
                              term.of == Latent::inflow ? ungauged_sd(model) : usual.sd,
                              usual.length_share * (term.is_local ? share_for_manning(model) : 1));
  prior.paths = term.knots.reaches;
  for (const Part reach : prior.paths) {
    const View x = reach.of(term.knots.x);
    for (int k = 0; k < reach.count; ++k)
      prior.gaps.push_back((x[std::max(k, 1)] - x[std::max(k, 1) - 1]) / prior.spacing);
  }
  if (term.of != Latent::plains || !problem.unknowns.plains())
    prior.shift_sd = prior.free_shift = usual.shift_sd;
  // The area's change with the stage is what tells a wrong discharge from a wrong depth.
  prior.may_lose_shift = term.of == Latent::form;
  prior.is_latent = true;
  prior.starts_at_zero = term.of == Latent::inflow;
  prior.passes_for_bed = all_passes_for_bed(problem);
  prior.length.is_free = term.of == Latent::manning && !prior.passes_for_bed;
  prior.sd.upward_spread = term.of == Latent::inflow ? spread_of_inflow : spread;
  // Nor can such data tell that it is small.
  if (prior.passes_for_bed) prior.sd.downward_spread = spread;
  if (term.of == Latent::stage && problem.unknowns.manning_stage()) {
    prior.shift_sd = prior.free_shift = open_power;
    prior.may_lose_shift = false;
    if (!problem.model_error) prior.sd = {1e-3 * usual.sd, usual.sd, false};
  }
  return {.parameter = {.latent = term.of}, .prior = std::move(prior), .scale = 1};
}

// Without its shift, a guess that is off as a whole would make the prior long, and rule out bars
// that the gauges do not see.
void distrust_guess(const Problem& problem, PriorField& bed) {
  bed.may_lose_shift = false;
  bed.length.upward_spread = bed.sd.upward_spread;
  bed.calmest_in_band = judged::calmest_in_band;
  const Model& model = problem.model;
  // Pools and riffles follow each other within a few widths.
  if (bed.length.is_free && bed.edges.empty()) bed.grain = mean_width(model);
  // An old survey's pools and crests may have moved.
  if (model.is_surveyed() && !bed.other_moves.empty())
    add_relief_of_guess(model, model.scheme.depth, bed);
}

std::vector<Latent> latent_terms(const Problem& problem, const Inputs& inputs,
                                 const Observations& data, View residuals, std::size_t fitted) {
  std::vector<Latent> terms = latent_terms(problem);
  Vector stages;
  for (Latent& term : terms) {
    if (!term.is_pattern()) continue;
    try {
      if (stages.empty()) stages = stages_of(inputs, data);
      term.pattern = pattern_of(term, inputs, data, residuals, fitted, stages);
    } catch (const SolveError&) {  // The flow beside this one fails, so the term is left out.
    }
  }
  return terms;
}

void save_latent_terms(const ParameterMap& columns, Record& state) {
  if (!columns.latents.empty()) state.put("latent_terms", columns.latents.size());
  for (const Latent& term : columns.latents) {
    if (!term.pattern.empty()) state.put(term_priors[term.of].name, term.pattern);
  }
}

std::vector<Latent> saved_latent_terms(const Problem& problem, const Record& state) {
  if (!state.numbers.contains("latent_terms")) return {};
  std::vector<Latent> terms = latent_terms(problem);
  for (Latent& term : terms) state.get(term_priors[term.of].name, term.pattern);
  return terms;
}

}  // namespace thalweg
