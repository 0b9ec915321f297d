// The bands of small cases against a Markov chain on the same posterior. See docs/validation.md.
//   chain GENERATIONS [CASE...]
#include <fmt/format.h>

#include <map>

#include "support/steady_reach.hpp"
#include "thalweg/bayes/prior_scales.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/infer/search.hpp"
#include "thalweg/infer/whole_fit.hpp"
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
                                            {"rigid", {{"inversion.model_error", "off"}}},
                                            {"levels", {{"observations.use", "level"}}},
                                            {"velocities",
                                             {{"observations.use", "velocity"},
                                              {"prior.survey", "(1140, -1.0)"},
                                              {"prior.survey_error", "0.05"}}},
                                            {"discharge", {{"left.discharge_error", "30%"}}}};

/// Calls visit(field, scale) for those that are chosen from the data.
template <class Visit>
void for_each_free_scale(const Prior& prior, Visit visit) {
  for (std::size_t k = 0; k < prior.fields().size(); ++k) {
    for (const auto scale : {&PriorField::sd, &PriorField::length}) {
      if ((prior.fields()[k].*scale).is_free) visit(k, scale);
    }
  }
}

/// Of the unknowns, the logarithms of the free scales, and a normal number whose sign says whether
/// the bed is rough. A latent term is there in its
/// standard deviations, as the chain would stick where those are small.
double log_density(OuterLoop& fit, Prior prior, View state) {
  Vector x{state.begin(), state.begin() + std::ssize(prior.centre())};
  std::size_t next = x.size();
  for_each_free_scale(prior, [&](std::size_t k, PriorField::Scale PriorField::*scale) {
    PriorField field = prior.fields()[k];
    (field.*scale).value = std::exp(state[next++]);
    prior.set_scales(k, field.sd.value, field.length.value);
  });
  prior.set_rough(0, state.back() > 0);
  double stretch = 0;
  for (const PriorField& field : prior.fields()) {
    if (field.length.is_free &&
        !is_within(field.length.value / field.spacing, 0.5, 3 * field.part.count))
      return -HUGE_VAL;
    if (!field.is_latent) continue;
    for (int i = field.part.first; i < field.part.end(); ++i) x[i] *= field.sd.value;
    stretch += field.part.count * std::log(field.sd.value);
  }
  Matrix precision{static_cast<int>(x.size()), static_cast<int>(x.size())};
  prior.add_precision(precision);
  factor_cholesky(precision);
  double total =
      stretch - 0.5 * hyperprior_cost(prior) - prior.value(x) - 0.5 * square(state.back());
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
  for (const PriorField& field : prior.fields()) {
    for (int i = field.part.first; field.is_latent && i < field.part.end(); ++i)
      start[i] /= field.sd.value;
  }
  for_each_free_scale(prior, [&](std::size_t k, PriorField::Scale PriorField::*scale) {
    start.push_back(std::log(1.1 * (prior.fields()[k].*scale).value));
  });
  start.push_back(0);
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
      const double stride = random.uniform(0.2, 2.2) / sqrt(static_cast<double>(start.size()));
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
  const WholeFit whole{*search.best, problem, experiment, runs};
  // Walkers are slow to reach the far end of a bent ridge.
  const std::vector<Vector> draws =
      sample(*whole.attempt().fit, result.is_weak == 1 ? 3 * generations : generations);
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
  setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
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
