#include "thalweg/setup/auto_cells.hpp"

#include <fmt/format.h>

#include "thalweg/flow/mesh_refinement.hpp"

namespace thalweg {
namespace {

/// Places that are nearer than this share of the channel count as one, as the shortest cell sets an
/// explicit step. What is lost by that gets the warning of a crest between centres.
constexpr double least_spacing = 2e-5;

/// Where a curve turns: a crest, a pool or a narrowing, or the edge of a flat one.
void add_turns(const Curve& curve, Vector& places) {
  const Vector& y = curve.values;
  const double rounding = 1e-12 * max_abs(y);
  const auto trend = [&](std::size_t k) {
    return abs(y[k] - y[k - 1]) <= rounding ? 0 : y[k] > y[k - 1] ? 1 : -1;
  };
  for (std::size_t k = 1; k + 1 < y.size(); ++k) {
    if (trend(k) != trend(k + 1)) places.push_back(curve.knots[k]);
  }
}

Vector places_to_keep(const Deck& deck, Sources& sources, const Grid& even) {
  Vector places;
  if (const auto survey = sources.survey(deck)) {
    for (const SurveyedSection& section : *survey) places.push_back(section.x);
  }
  for (const char* key : {"channel.bed", "channel.width", "channel.side_slope"}) {
    const Setting* setting = deck.find(key);
    const std::optional<Curve> curve = sources.fine_profile(deck, setting, even);
    if (!curve) continue;
    if (sources.table_curve(deck, *setting) != nullptr) {
      places.insert(places.end(), curve->knots.begin(), curve->knots.end());
    } else {
      add_turns(*curve, places);
    }
  }
  std::ranges::sort(places);
  return places;
}

/// A centre on each side of a structure, so that the face between them is its place.
void add_beside_structures(const Model& model, int reach, const Grid& even, Vector& places) {
  Vector cuts{even.x_min, even.x_max};
  for (const Structure& own : model.structures) {
    if (own.at.reach == reach) cuts.push_back(own.at.x);
    if (own.tail && own.tail->reach == reach) cuts.push_back(own.tail->x);
  }
  const double least = 2 * least_spacing * even.length();
  for (const double x : View{cuts}.subspan(2)) {
    std::erase_if(places, [&](double place) { return abs(place - x) < least; });
    double half = 0.5 * even.dx();
    for (const double place : places) half = min(half, abs(place - x));
    for (const double other : cuts)
      half = abs(other - x) < least ? half : min(half, abs(other - x) / 3);
    places.insert(places.end(), {x - half, x + half});
  }
  std::ranges::sort(places);
}

/// With evenly spaced centres between those places.
Grid first_grid(const Vector& kept, const Grid& even) {
  const double least = least_spacing * even.length();
  Vector marks{even.x_min};
  for (const double x : kept) {
    if (x - marks.back() >= least && even.x_max - x >= least) marks.push_back(x);
  }
  marks.push_back(even.x_max);
  Vector places;
  for (std::size_t k = 1; k < marks.size(); ++k) {
    const double count = std::ceil((marks[k] - marks[k - 1]) / even.dx() - 1e-9);
    for (int j = 1; j <= count; ++j) places.push_back(std::lerp(marks[k - 1], marks[k], j / count));
  }
  places.pop_back();  // The end is no centre.
  return Grid::through(even.x_min, even.x_max, places);
}

}  // namespace

Mesh choose_cells(std::span<const Deck> decks, Sources& sources, const Mesh& even,
                  const std::function<Model(const Mesh&)>& model_on) {
  std::vector<Reach> reaches = even.reaches;
  const bool has_structures =
      decks[0].find("channel.project") != nullptr || !decks[0].names_of("structure").empty();
  const Model first = has_structures ? model_on(even) : Model{};
  for (std::size_t k = 0; k < reaches.size(); ++k) {
    if (!decks[k].get("channel.cells").is_auto()) continue;
    Grid& grid = reaches[k].grid;
    grid.cells =
        std::max(static_cast<int>(std::lround(fewest_auto_cells * grid.length() / even.length())),
                 fewest_auto_cells_of_reach);
    Vector kept = places_to_keep(decks[k], sources, grid);
    add_beside_structures(first, static_cast<int>(k), grid, kept);
    grid = first_grid(kept, grid);
  }
  const auto [mesh, error, failure] = refine_for_steady_flows(Mesh{std::move(reaches)}, model_on);
  const auto warn = [&](const std::string& doubt) {
    if (decks[0].find("channel.refine") != nullptr) return;
    sources.warnings.insert(fmt::format(
        "channel.cells = auto {}; to see how much that matters, give channel.refine = 2", doubt));
  };
  if (error > 0) {
    warn(
        fmt::format("stops at {} cells, where the steady levels may still be {:.2g} m rms from the "
                    "converged ones",
                    mesh.cells, error));
  }
  if (!failure.empty()) warn(fmt::format("could not check its cells at one flow ({})", failure));
  return mesh;
}

}  // namespace thalweg
