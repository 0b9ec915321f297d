#include "thalweg/infer/flow_output.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {
namespace {

/// A cell in which a jump or a fall stands holds two flows at once, and its momentum is not the
/// discharge through it. So that is held between the discharges through its faces. They belong to
/// the step to `next`, so it keeps the leeway of its change in that step.
void correct_mixed_cells(const Channel& channel, View fluxes, const double* next, double* state) {
  const StateLayout layout{channel.model().grid.cells};
  std::vector<Cell<double>> cells;
  cells.reserve(layout.cells);
  for (int i = 0; i < layout.cells; ++i)
    cells.push_back(channel.at(i).cell(layout.area(state)[i], layout.discharge(state)[i]));
  for (int i = 0; i < layout.cells; ++i) {
    const auto near =
        std::span{cells}.subspan(std::max(i - 1, 0), i == 0 || i + 1 == layout.cells ? 2 : 3);
    const auto [shallow, deep] = std::ranges::minmax(near, {}, &Cell<double>::area);
    const bool is_rapid_or_stiff = std::ranges::any_of(near, [&](const Cell<double>& at) {
      return abs(at.velocity) > tranquil_froude * at.celerity ||
             stiffness(channel.model().grid.dx() * abs(at.velocity) / square(at.ease),
                       1 / at.celerity) > 1;
    });
    if (cells[i].depth < channel.model().scheme.dry_depth ||
        !(is_rapid_or_stiff || deep.area > 2 * shallow.area ||
          shallow.depth < channel.model().scheme.thin_depth()))
      continue;
    double& discharge = layout.discharge(state)[i];
    const double change = abs(layout.discharge(next)[i] - discharge);
    discharge = std::clamp(discharge, min(fluxes[i], fluxes[i + 1]) - change,
                           max(fluxes[i], fluxes[i + 1]) + change);
  }
}

void warn_of_rating(const char* side, const End& end, double least, double most, Result& result) {
  if (end.type != EndType::rating) return;
  const Vector& rated = end.rating.values;
  const double margin = 1e-3 * rated.back();
  if (most <= rated.back() + margin && (least >= rated.front() - margin || rated.front() == 0))
    return;
  result.warn(
      fmt::format("the rating was extended: {}.table runs from {:.4g} to {:.4g} m3/s, but {:.4g} "
                  "m3/s leave; add rows that cover the flow",
                  side, rated.front(), rated.back(), most > rated.back() + margin ? most : least));
}

}  // namespace

void add_flow(const Model& model, const OutputRequest& output, Result& result) {
  const std::array all{Kind::velocity, Kind::level, Kind::depth, Kind::discharge};
  const Observations places = Observations::on_grid(output.times, all, output.gauges);
  Stepper stepper{model};
  const StateLayout& layout = stepper.layout();
  const Sampler sampler{stepper.channel(), places};
  const Start start{stepper.channel()};
  Vector values(places.size());
  Vector fluxes = start.steady_fluxes();
  AlignedVector shown = layout.make();
  AlignedVector next = start.state();
  std::array least{HUGE_VAL, HUGE_VAL};  // of what leaves by each end
  std::array most{-HUGE_VAL, -HUGE_VAL};
  march(stepper, start.state(), [&](int step, const double* state) {
    for (const int side : {0, 1}) {
      const EndSide end{model, side};
      least[side] = min(least[side], -end.inward * layout.discharge(state)[end.cell]);
      most[side] = max(most[side], -end.inward * layout.discharge(state)[end.cell]);
    }
    if (!sampler.reads(step)) return;
    if (step > 0) {
      fluxes.resize(layout.cells + 1);
      stepper.advance(state, next.data(),
                      {model.time.time(step) - 0.5 * model.time.dt(), model.time.dt()},
                      fluxes.data());
    }
    std::copy_n(state, layout.size(), shown.begin());
    if (!fluxes.empty()) correct_mixed_cells(stepper.channel(), fluxes, next.data(), shown.data());
    sampler.sample(step, shown.data(), values);
  });

  result.flow = {};
  for (std::size_t i = 0; i < values.size(); ++i) {
    // Beyond the outer cell centres, a shore extrapolates to a negative depth.
    result.flow[index_of(places.kind[i])].push_back(
        places.kind[i] == Kind::depth ? max(values[i], 0.0) : values[i]);
  }
  result.t = output.times;
  result.gauge_x = output.gauges;
  warn_of_rating("left", model.left, least[0], most[0], result);
  warn_of_rating("right", model.right, least[1], most[1], result);
}

}  // namespace thalweg
