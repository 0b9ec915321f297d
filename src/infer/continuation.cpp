#include "thalweg/infer/continuation.hpp"

#include <map>

namespace thalweg {
namespace {

struct Fall {
  Place at;
  double height = 0;     // m: from left to right
  double explained = 0;  // m^2: the squares that it takes from the residuals
};

/// The step in a reach that best fits these excesses of the levels, by gauge.
Fall best_step(int reach, const std::map<double, Vector>& by_gauge) {
  Vector places;
  Vector totals;  // of the excess, up to each gauge
  for (const auto& [x, excess] : by_gauge) {
    places.push_back(x);
    totals.push_back((totals.empty() ? 0 : totals.back()) + mean(excess));
  }
  Fall best;
  for (int left = 1; left < std::ssize(places); ++left) {
    const auto right = static_cast<double>(std::ssize(places) - left);
    const double height = totals[left - 1] / left - (totals.back() - totals[left - 1]) / right;
    const double explained = square(height) * left * right / (left + right);
    if (explained > best.explained)
      best = {{reach, 0.5 * (places[left - 1] + places[left])}, height, explained};
  }
  return best;
}

/// The step that best fits what the observed levels have above the first guess's.
Fall missing_fall(const Inputs& guess, const Observations& data) {
  const Vector residuals = residuals_of(guess, data);
  std::map<int, std::map<double, Vector>> excesses;
  for (std::size_t row = 0; row < data.size(); ++row) {
    if (data.kind[row] == Kind::level)
      excesses[data.reach[row]][data.x[row]].push_back(-residuals[row]);
  }
  Fall best;
  for (const auto& [reach, by_gauge] : excesses)
    best = std::ranges::max(best, best_step(reach, by_gauge), {}, &Fall::explained);
  return best;
}

/// Over a crest, the flow is critical: the pool behind it stands 1.5 critical depths higher.
Vector with_sill(const OuterLoop& fit, const TimeGrid& time) {
  Inputs guess{fit.problem().model, fit.problem().surface_factor};
  guess.model.time = time;
  const Model& model = guess.model;
  const Fall fall = missing_fall(guess, fit.assumed().misfit().data());
  const Cell<double> water = cells_at_start(model)[model.mesh.locate(fall.at).index];
  const double drop = water.velocity < 0 ? -fall.height : fall.height;
  if (drop < judged::least_fall * water.depth) return {};
  const double critical = water.depth * std::cbrt(square(water.velocity / water.celerity));
  const double height = water.depth + drop - 1.5 * critical;
  Vector x = fit.space().first_guess;
  const Reach& reach = model.mesh.reaches[fall.at.reach];
  for (int i = 0; i < reach.grid.cells; ++i)
    x[reach.first + i] += height * std::exp(-square((reach.grid.centre(i) - fall.at.x) /
                                                    (judged::sill_extent * reach.grid.length())));
  return x;
}

}  // namespace

Vector ContinuationStart::start(const OuterLoop& best, const TimeGrid& time) const {
  const UnknownSpace& space = best.space();
  if (from == From::sill) return with_sill(best, time);
  Vector x = space.first_guess;
  if (from == From::best) {
    const Basis basis{space.columns, splines};
    const Vector weights = basis.reduce(plus(best.point().x, -1, x));
    for (int k = 0; k < basis.count(); ++k) add_scaled(x, weights[k], basis.direction(k));
  }
  for (int i = 0; i < best.problem().model.mesh.cells; ++i)
    x[i] -= lowering * space.domain.scales[i];
  const Part manning = space.columns.of(Input::manning);
  for (int i = manning.first; i < manning.end(); ++i) x[i] += max(lowering, 0.0);
  return x;
}

Problem ContinuationStart::eased(Problem problem) const {
  problem.use_gauss_newton();
  problem.twin.reset();
  problem.tolerance.reset();
  problem.output.details = false;
  problem.max_iterations = judged::few_iterations;
  // Smeared jumps give the misfit a slope towards their true places.
  problem.model.scheme.limiter = Limiter::first_order;
  if (trusts_all_rows) problem.errors = {Loss::squares, false};
  problem.first_splines = splines;
  problem.prior.keeps_edges = false;
  return problem;
}

ContinuationStart further_start(int number) {
  using enum ContinuationStart::From;
  constexpr std::array origins{sill, guess, best};
  const auto [round, turn] = std::div(number, int{origins.size()});
  return {.from = origins[turn],
          .lowering = origins[turn] == guess
                          ? judged::first_lowering + judged::further_lowering * round
                          : 0,
          .splines = judged::first_splines + judged::further_splines * round};
}

}  // namespace thalweg
