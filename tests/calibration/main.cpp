// How often the bands hold the truth. See docs/validation.md.
//   calibration REACHES [FAMILY...]
// It fails if a family is outside its range by more than so few reaches can explain.
#include <fmt/format.h>

#include <chrono>
#include <map>

#include "calibration/families.hpp"
#include "thalweg/infer/unknowns.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {
namespace {

/// The interval score of a 95% band (Gneiting and Raftery 2007) over the mean absolute error, where
/// the errors are Gaussian and the band is right.
constexpr double calibrated_score = 5.86;

/// A band that is about three times as wide as it needs to be scores this many times that.
constexpr double worst_score = 2;
/// The latent terms widen the bands of a twin, which has none of them.
constexpr double worst_score_of_twin = 2.5;

/// For each reach, the share of the values whose truth is in each band.
struct Coverage {
  void add(const Estimate& estimate, View truth) {
    if (estimate.low.empty() || truth.empty()) return;
    const auto share = [&](const Vector& low, const Vector& high) {
      double held = 0;
      for (std::size_t i = 0; i < truth.size(); ++i)
        held += truth[i] >= low[i] && truth[i] <= high[i] ? 1 : 0;
      return held / static_cast<double>(truth.size());
    };
    wide.push_back(share(estimate.low, estimate.high));
    narrow.push_back(share(estimate.lower_quartile, estimate.upper_quartile));
    is_scalar = truth.size() == 1;
    double score = 0;
    double error = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const double outside = max(max(estimate.low[i] - truth[i], truth[i] - estimate.high[i]), 0.0);
      score += estimate.high[i] - estimate.low[i] + 2 / 0.05 * outside;
      error +=
          abs(std::midpoint(estimate.lower_quartile[i], estimate.upper_quartile[i]) - truth[i]);
    }
    scores.push_back(score / error / calibrated_score);
  }

  /// Give or take two standard errors; a profile counts as three independent values.
  bool is_within(View shares, double least, double most) const {
    const double count = static_cast<double>(shares.size()) * (is_scalar ? 1 : 3);
    const auto chance = [&](double p) { return 2 * sqrt(p * (1 - p) / count); };
    return mean(shares) >= least - chance(least) && mean(shares) <= most + chance(most);
  }
  bool holds(bool is_twin) const {
    // The latent terms widen the bands on a twin, which has none.
    return is_within(wide, 0.88, 0.995) && is_within(narrow, 0.4, 0.8) &&
           (is_scalar || quantile(scores, 0.5) <= (is_twin ? worst_score_of_twin : worst_score));
  }

  Vector wide;
  Vector narrow;
  Vector scores;  // of the wide band, over that of one that is right
  bool is_scalar = false;
};

/// Of a fit with the same prior that starts at the truth.
double error_from_truth(const Trial& trial) {
  Problem fine = trial.problem;
  fine.first_splines = fine.model.mesh.cells;
  const UnknownSpace space{fine};
  Inputs truth{trial.problem.model, trial.surface_factor, Vector(trial.problem.biases.size())};
  truth.model.bed = trial.bed;
  std::ranges::fill(truth.model.manning, trial.manning);
  std::ranges::fill(truth.model.floodplain_manning, trial.floodplain_manning);
  if (trial.problem.unknowns.inflow()) truth.model.nodes[0].discharge.values = trial.inflow.values;
  const Result result = invert(fine, {.resume = {.arrays = {{"x", space.columns.read(truth)}}}});
  return rms(plus(result.bed.value, -1, trial.bed));
}

bool judge(const std::string& family, int first, int reaches) {
  std::map<std::string, Coverage> coverage;
  int lost = 0;
  Vector errors;
  double seconds = 0;
  for (int seed = first; seed < first + reaches; ++seed) {
    const Trial trial = make_trial(family, seed);
    const auto start = std::chrono::steady_clock::now();
    Result result = invert(trial.problem);
    seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    coverage["bed"].add(result.bed, trial.bed);
    // Walls and banks that slope need different n for the same flow.
    if (family != "odd-sections") coverage["n"].add(result.mean_manning, Vector{trial.manning});
    coverage["plains"].add(result.floodplain, Vector{trial.floodplain_manning});
    coverage["inflow"].add(result.inflow, trial.inflow.values);
    coverage["surface"].add(result.scalars["surface_factor"], Vector{trial.surface_factor});
    coverage["inputs"].add(result.bias, trial.biases);
    errors.push_back(rms(plus(result.bed.value, -1, trial.bed)));
    const double best = error_from_truth(trial);
    const bool is_lost = errors.back() > 3 * best;
    lost += is_lost ? 1 : 0;
    if (is_lost || coverage["bed"].wide.back() < 0.6) {
      fmt::print(
          "  {} {}: error {:.3g} m, {:.3g} from the truth; sd {:.3g}; {:.0f}% in the band; {} "
          "iterations, {}\n",
          family, seed, errors.back(), best, result.bed_sd_mean, 100 * coverage["bed"].wide.back(),
          result.iterations, result.message);
    }
  }
  bool holds = lost <= 0.02 * reaches + sqrt(0.02 * reaches) + 0.5;
  std::string line = fmt::format("{}: {} of {} lost; median error {:.3g} m; {:.0f} ms", family,
                                 lost, reaches, quantile(errors, 0.5), 1e3 * seconds / reaches);
  for (const auto& [name, of] : coverage) {
    if (of.wide.empty()) continue;
    line += fmt::format("; {} {:.1f}%, {:.0f}%, {:.2f}", name, 100 * mean(of.wide),
                        100 * mean(of.narrow), quantile(of.scores, 0.5));
    holds = holds && of.holds(!breaks_the_model(family));
  }
  fmt::print("{}{}\n", line, holds ? "" : "  FAILS");
  return holds;
}

}  // namespace
}  // namespace thalweg

int main(int count, char** words) try {
  using namespace thalweg;
  setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  const World world{{}, false};
  const std::vector<std::string> known = family_names();
  const std::vector<std::string> families =
      count > 2 ? std::vector<std::string>{words + 2, words + count} : known;
  const char* first = std::getenv("THALWEG_FIRST_SEED");
  bool holds = true;
  for (const std::string& family : families) {
    if (std::ranges::count(known, family) == 0)
      throw std::invalid_argument("there is no family " + family);
    holds = judge(family, first != nullptr ? std::stoi(first) : 1,
                  count > 1 ? std::stoi(words[1]) : 50) &&
            holds;
  }
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
