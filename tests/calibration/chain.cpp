// The bands of small cases against a Markov chain on the same posterior. See docs/validation.md.
//   chain GENERATIONS [CASE...]
#include <fmt/format.h>

#include <map>

#include "support/steady_reach.hpp"
#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/infer/search.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {
namespace {

const Settings reach = steady_reach + Settings{{"channel.x_max", "1200"},
                                               {"channel.cells", "10"},
                                               {"right.level", "-0.1"},
                                               {"twin.bed", "0.25*sin(x/130) - 0.001*x"},
                                               {"twin.manning", "0.035"},
                                               {"twin.noise", "0.02"},
                                               {"observations.use", "velocity, level"},
                                               {"observations.velocity_error", "0.025"},
                                               {"observations.level_error", "0.025"},
                                               {"observations.correlated", "off"}};

const std::map<std::string, Settings> cases{{"strong", {}},
                                            {"levels", {{"observations.use", "level"}}},
                                            {"velocities",
                                             {{"observations.use", "velocity"},
                                              {"prior.survey", "(1140, -1.0)"},
                                              {"prior.survey_error", "0.05"}}},
                                            {"discharge", {{"left.discharge_error", "30%"}}}};

/// Of the unknowns, followed by the logarithms of the bed's prior sd and length.
double log_density(OuterLoop& fit, Prior prior, View state) {
  const Vector x{state.begin(), state.end() - 2};
  const PriorField& bed = prior.fields()[0];
  const double length = std::exp(state.back());
  if (length < 0.5 * bed.spacing || length > 3 * bed.part.count * bed.spacing) return -HUGE_VAL;
  prior.set_scales(0, std::exp(state[x.size()]), length);
  Matrix precision{static_cast<int>(x.size()), static_cast<int>(x.size())};
  prior.add_precision(precision);
  factor_cholesky(precision);
  double total = -0.5 * hyperprior_cost(prior) - prior.value(x);
  for (int i = 0; i < precision.rows; ++i) total += std::log(precision[i][i]);
  try {
    fit.move_to(x, prior);
  } catch (const SolveError&) {
    return -HUGE_VAL;
  }
  return total - fit.misfit();
}

/// By differential evolution (ter Braak 2006): walkers step by the differences between others.
/// Returns each unknown's draws from the second half.
std::vector<Vector> sample(OuterLoop& fit, int generations) {
  const Prior prior = fit.assumed().prior().cautious();
  const std::size_t unknowns = fit.point().x.size();
  Vector start = fit.point().x;
  start.insert(start.end(), {std::log(prior.fields()[0].sd.value),
                             std::log(1.1 * prior.fields()[0].length.value)});
  Random random{1};
  std::vector<Vector> walkers(3 * start.size(), start);
  Vector densities;
  for (Vector& walker : walkers) {
    for (double& value : walker) value += 0.02 * random.normal();
    densities.push_back(log_density(fit, prior, walker));
  }
  std::vector<Vector> draws(unknowns);
  for (int generation = 0; generation < generations; ++generation) {
    for (std::size_t k = 0; k < walkers.size(); ++k) {
      const auto other = [&]() -> const Vector& {
        return walkers[(k + 1 + random.index(walkers.size() - 1)) % walkers.size()];
      };
      const double stride = random.uniform(0.05, 0.6);
      const Vector& from = other();
      Vector trial = plus(walkers[k], stride, plus(other(), -1, from));
      const double density = log_density(fit, prior, trial);
      if (density - densities[k] > std::log(random.uniform())) {
        walkers[k] = std::move(trial);
        densities[k] = density;
      }
      for (std::size_t i = 0; 2 * generation >= generations && i < unknowns; ++i)
        draws[i].push_back(walkers[k][i]);
    }
  }
  return draws;
}

bool agrees(const std::string& name, int generations) {
  Problem problem = basin(reach + cases.at(name));
  problem.finer.reset();  // The chain knows nothing of the grid's error.
  const Result result = invert(problem);
  const UnknownSpace space{problem};
  const Experiment experiment{problem};
  const Monitor monitor;
  Runs runs{monitor};
  const Search search{problem, experiment, space, runs};
  const std::vector<Vector> draws = sample(*search.best->fit, generations);
  const auto distance = [](const Estimate& estimate, std::size_t k, double low, double high) {
    return max(abs(estimate.low[k] - low), abs(estimate.high[k] - high)) / (high - low);
  };
  const std::size_t cells = result.x.size();
  double of_bed = 0;
  for (std::size_t i = 0; i < cells; ++i)
    of_bed =
        max(of_bed, distance(result.bed, i, quantile(draws[i], 0.025), quantile(draws[i], 0.975)));
  const double low = std::exp(quantile(draws[cells], 0.025));
  const double high = std::exp(quantile(draws[cells], 0.975));
  const double of_manning = distance(result.mean_manning, 0, low, high);
  fmt::print(
      "{}: n within {:.4f} to {:.4f}, and {:.4f} to {:.4f} by the chain; the ends differ by {:.2f} "
      "of the width, and the bed's by at most {:.2f}\n",
      name, result.mean_manning.low[0], result.mean_manning.high[0], low, high, of_manning, of_bed);
  return max(of_bed, of_manning) <= 0.2;
}

}  // namespace
}  // namespace thalweg

int main(int count, char** words) try {
  using namespace thalweg;
  const World world{{}, false};
  std::vector<std::string> names{words + std::min(count, 2), words + count};
  for (const auto& [name, settings] : cases) {
    if (count <= 2) names.push_back(name);
  }
  bool holds = true;
  for (const std::string& name : names)
    holds = agrees(name, count > 1 ? std::stoi(words[1]) : 20'000) && holds;
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
