// Richardson's estimate of the error, and Dorfler's (1996) marking of the stretches that make it.
#include "thalweg/flow/mesh_refinement.hpp"

#include <set>

#include "thalweg/flow/steady.hpp"

namespace thalweg {
namespace {

/// The levels' rms error may be that of a good gauge [m], but in a flume only a share of the depth.
constexpr double gauge_error = 0.01;
constexpr double share_of_depth = 0.005;
/// Halving the cells removes 3/4 of the error at second order, and half at a control or a jump.
constexpr double error_per_difference = 1.5;
/// Each round bisects the stretches that make this share of the error.
constexpr double marked_share = 0.7;
/// One abrupt face may be off by this share of the tolerance, as a crest has several.
constexpr double abrupt_share = 0.25;
/// A true step stays abrupt. Its cells stop at this many depths, under which no shallow-water
/// flow is right.
constexpr double shortest_in_depths = 0.5;
/// A jump is never resolved, so the work has an end: no cell gets under 1/256 of what it was.
constexpr int most_rounds = 8;

/// Of the least, the middle and the greatest inflow; none if the model has no through flow.
std::set<double> telling_times(const Model& model) {
  const auto outlets = std::ranges::count_if(model.nodes, &Law::lets_out, &Node::law);
  std::vector<const Curve*> inflows;
  for (const Node& node : model.nodes) {
    if (node.law.takes_discharge && outlets > (node.law.lets_out() ? 1 : 0))
      inflows.push_back(&node.discharge);
  }
  if (inflows.empty())
    return model.initial.is_steady ? std::set{model.time.start} : std::set<double>{};
  std::vector<std::pair<double, double>> flows;
  for (const Curve* inflow : inflows) {
    for (double time : inflow->knots) {
      time = std::clamp(time, model.time.start, model.time.end);
      double total = 0;
      for (const Curve* each : inflows) total += abs((*each)(time));
      if (total > 0) flows.emplace_back(total, time);
    }
  }
  if (flows.empty()) return {};
  std::ranges::sort(flows);
  const std::pair middle{sqrt(flows.front().first * flows.back().first), -HUGE_VAL};
  return {flows.front().second, flows.back().second,
          std::lower_bound(flows.begin(), flows.end() - 1, middle)->second};
}

std::vector<Cell<double>> steady_cells(const Channel& channel, double time) {
  const SteadyFlow flow{channel, time};
  const StateLayout layout{channel.model().mesh.cells};
  const double* state = flow.state().data();
  std::vector<Cell<double>> cells(layout.cells);
  for (int i = 0; i < layout.cells; ++i)
    cells[i] = channel.at(i).cell(layout.area(state)[i], layout.discharge(state)[i]);
  return cells;
}

Vector depths_of(std::span<const Cell<double>> cells) {
  Vector depths(cells.size());
  std::ranges::transform(cells, depths.begin(), &Cell<double>::depth);
  return depths;
}

/// The head [m] that a face may get wrong where the section changes much between its centres. Twice
/// the cells can be as wrong there, as over a crest one cell long, so no comparison shows it.
double unresolved_head(const Channel& channel, std::span<const Cell<double>> cells, int f,
                       double spacing) {
  const Model& model = channel.model();
  const Cell<double>& left = cells[f - 1];
  const Cell<double>& right = cells[f];
  if (spacing < shortest_in_depths * max(left.depth, right.depth)) return 0;
  const double level = max(model.bed[f - 1] + left.depth, model.bed[f] + right.depth);
  const auto area = [&](int i) { return channel.at(i).area_at(level - model.bed[i]); };
  const double change =
      (area(f) - area(f - 1)) / max(max(area(f), area(f - 1)), channel.tiny_area());
  return square(change) * abs(square(right.velocity) - square(left.velocity)) / (2 * gravity);
}

/// The faces that make most of the error, which is that at each centre.
void mark_sources(const Mesh& mesh, View errors, std::set<int>& marked) {
  std::vector<std::pair<double, int>> sources;
  double total = 0;
  for (const Reach& reach : mesh.reaches) {
    for (int f = reach.first + 1; f < reach.cells().end(); ++f)
      total += sources.emplace_back(square(errors[f] - errors[f - 1]), f).first;
  }
  // What changes across a junction is made by the half cells there.
  for (const Port& port : mesh.ports()) {
    for (const Port& other : mesh.ports_of(port.node)) {
      const double change = 0.5 * (errors[other.cell] - errors[port.cell]);
      if (change != 0)
        total += sources.emplace_back(square(change), port.cell + 1 - port.side).first;
    }
  }
  std::ranges::sort(sources, std::greater{});
  double left = marked_share * total;
  for (auto source = sources.begin(); left > 0 && source != sources.end();
       left -= (source++)->first)
    marked.insert(source->second);
}

struct ErrorEstimate {
  double error = 0;      // m: the largest rms error of a flow that is over its tolerance
  std::set<int> marked;  // the faces to bisect
  std::string failure;
};

ErrorEstimate estimate_error(const Model& coarse, const Model& fine) {
  const Mesh& mesh = coarse.mesh;
  const Channel coarse_channel{coarse};
  const Channel fine_channel{fine};
  ErrorEstimate estimate;
  for (const double time : telling_times(coarse)) {
    try {
      const std::vector<Cell<double>> cells = steady_cells(coarse_channel, time);
      const Vector fine_levels = plus(depths_of(steady_cells(fine_channel, time)), 1, fine.bed);
      const double tolerance = min(gauge_error, share_of_depth * mesh.mean(depths_of(cells)));
      if (!(tolerance > 0)) continue;  // It is dry.
      Vector errors = plus(depths_of(cells), 1, coarse.bed);
      for (int i = 0; i < mesh.cells; ++i) {
        const Place place = mesh.place(i);
        const Reach& reach = mesh.reaches[place.reach];
        errors[i] =
            error_per_difference * (errors[i] - interpolate(fine_levels, fine.mesh.locate(place)));
        if (i > reach.first &&
            unresolved_head(coarse_channel, cells, i, reach.grid.spacing(i - reach.first)) >
                abrupt_share * tolerance)
          estimate.marked.insert(i);
      }
      if (mesh.rms(errors) <= tolerance) continue;
      estimate.error = max(estimate.error, mesh.rms(errors));
      mark_sources(mesh, errors, estimate.marked);
    } catch (const SolveError& error) {  // An unsteady run may pass values that none sustains.
      estimate.failure = error.what();
    }
  }
  for (const Structure& structure : coarse.structures)
    estimate.marked.erase(cell_below(mesh, structure.at));
  return estimate;
}

/// The outer centres are laid anew, a third of the way to their neighbours.
Grid bisected(const Reach& reach, const std::set<int>& faces) {
  const Grid& grid = reach.grid;
  Vector places;
  for (int f = 1; f < grid.cells; ++f) {
    if (faces.contains(reach.first + f)) places.push_back(grid.face(f));
    if (f + 1 < grid.cells) places.push_back(grid.centre(f));
  }
  return Grid::through(grid.x_min, grid.x_max, places);
}

}  // namespace

RefinedMesh refine_for_steady_flows(Mesh mesh, const std::function<Model(const Mesh&)>& model_on) {
  const auto scaled_on = [&](const Mesh& own) {
    Model model = model_on(own);
    scale_scheme(model);
    return model;
  };
  for (int round = 0;; ++round) {
    const Model coarse = scaled_on(mesh);
    if (telling_times(coarse).empty()) return {std::move(mesh)};
    const ErrorEstimate estimate = estimate_error(coarse, scaled_on(mesh.refined(2)));
    if (estimate.marked.empty() || round == most_rounds)
      return {std::move(mesh), estimate.error, estimate.failure};
    std::vector<Reach> reaches = mesh.reaches;
    for (Reach& reach : reaches) {
      // Equal cells were asked for by their number.
      if (!reach.grid.is_even()) reach.grid = bisected(reach, estimate.marked);
    }
    mesh = Mesh{std::move(reaches)};
  }
}

}  // namespace thalweg
