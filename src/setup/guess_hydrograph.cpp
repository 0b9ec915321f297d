#include "thalweg/setup/guess_hydrograph.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/flow/channel.hpp"

namespace thalweg {
namespace {

constexpr std::size_t most_passes = 1000;
/// Between passes, a wave must have crossed the river so often that each is a steady flow.
constexpr double least_crossings = 3;

double median_in(Vector values) { return quantile(std::move(values), 0.5); }

/// Each pass's level above the usual one of its places [m], against its time.
Curve rises_of(const Observations& data, const std::map<Place, double>& usual) {
  Curve rises;
  Vector own;
  for (std::size_t row = 0; row < data.size(); ++row) {
    if (own.empty()) rises.knots.push_back(data.t[row]);
    own.push_back(data.value[row] - usual.at(data.place(row)));
    if (row + 1 == data.size() || data.t[row + 1] > rises.knots.back() + Observations::pass_seconds)
      rises.values.push_back(median_in(std::exchange(own, {})));
  }
  return rises;
}

/// The depth [m] of uniform flow, on the slope of the usual levels.
double usual_depth(const Model& model, const std::map<Place, double>& usual, double discharge) {
  constexpr double flattest = 1e-5;
  const auto& [top, high] = *usual.begin();
  const auto& [bottom, low] = *std::prev(usual.upper_bound({top.reach, HUGE_VAL}));
  const double slope = std::fmax(abs(high - low) / (bottom.x - top.x), flattest);
  return std::pow(
      discharge * model.mesh.mean(model.manning) / (model.mesh.mean(model.width) * sqrt(slope)),
      0.6);
}

}  // namespace

void guess_hydrograph(const Deck& deck, Sources& sources, Problem& problem) {
  Model& model = problem.model;
  const std::string key = model.key_of(problem.unknowns.inflow_node) + ".discharge";
  Curve& guess = model.nodes[problem.unknowns.inflow_node].discharge;
  const double mean_flow = guess.values[0];
  const Observations& all = *problem.observations;
  std::vector<std::size_t> rows;
  std::map<Place, Vector> by_place;
  for (std::size_t row = 0; row < all.size(); ++row) {
    if (all.kind[row] != Kind::level || all.is_peak(row)) continue;
    rows.push_back(row);
    by_place[all.place(row)].push_back(all.value[row]);
  }
  if (!deck.get(key).is_number() || mean_flow <= 0 || by_place.size() < 2 ||
      problem.unknowns.lateral())
    return;
  std::map<Place, double> usual;
  for (auto& [place, levels] : by_place) usual[place] = median_in(std::move(levels));
  const Curve rises = rises_of(all.pick(rows), usual);
  const std::size_t passes = rises.knots.size();
  constexpr double shallowest = 0.2;  // of the usual depth
  const double depth =
      max(usual_depth(model, usual, mean_flow), -std::ranges::min(rises.values) / (1 - shallowest));
  if (passes < 3 || passes > most_passes || !std::isnormal(depth) ||
      (rises.knots.back() - rises.knots[0]) / static_cast<double>(passes) * celerity(depth) <
          least_crossings * model.mesh.length())
    return;
  Curve shape{rises.knots};
  for (const double rise : rises.values) shape.values.push_back(std::pow(depth + rise, 5.0 / 3));
  shape.values = scaled(shape.values, mean_flow / mean(shape.values));
  guess = deck.find("inversion.inflow_knots") != nullptr ? shape.at(guess.knots) : shape;
  problem.unknowns.inflow_follows_levels = true;
  sources.accounts[key] = {
      fmt::format("the first guess follows the levels of {} passes, from {:.4g} to {:.4g} m3/s",
                  passes, std::ranges::min(shape.values), std::ranges::max(shape.values))};
}

}  // namespace thalweg
