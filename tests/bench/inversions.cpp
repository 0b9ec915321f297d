// Whole inversions.
#include "bench/benchmarks.hpp"
#include "support/decks.hpp"
#include "thalweg/infer/inversion.hpp"

namespace thalweg {
namespace {

/// The paper's test 1 as a member of a noise study. A unit is one cell-step at 200 cells.
void noisy_member(benchmark::State& state, int cells, int seeds) {
  Problem problem = shipped("paper1", {{"inversion.optimizer", "gauss-newton"},
                                       {"inversion.gradient", "discrete"},
                                       {"channel.cells", std::to_string(cells)},
                                       {"time.step", fmt::to_string(0.16 / cells)},
                                       {"scheme.limiter", "smooth"},
                                       {"twin.noise", "0.01"},
                                       {"output.details", "off"},
                                       {"twin.gauges", "linspace(0.025, 0.975, 20)"},
                                       {"twin.times", "linspace(0.004, 0.2, 50)"}});
  time_units(state, seeds * 200.0 * 250, [&] {
    for (int seed = 1; seed <= seeds; ++seed) {
      problem.twin->seed = seed;
      invert(problem);
    }
  });
}

/// A steady survey of a reach with n unknown: strong with velocities and levels, weak with levels.
void survey(benchmark::State& state, const std::string& use) {
  Problem problem = basin({{"channel.x_max", "3000"},
                           {"channel.cells", "200"},
                           {"channel.width", "20"},
                           {"channel.bed", "-0.001*x"},
                           {"channel.manning", "0.03"},
                           {"initial.state", "steady"},
                           {"time.end", ""},
                           {"left.type", "discharge"},
                           {"left.discharge", "25"},
                           {"right.type", "level"},
                           {"right.level", "-1.7"},
                           {"twin.bed", "0.25*sin(x/130) - 0.001*x"},
                           {"twin.manning", "0.035"},
                           {"twin.noise", "0.02"},
                           {"observations.use", use},
                           {"inversion.unknowns", "bed, manning"}});
  constexpr int seeds = 4;
  time_units(state, seeds, [&] {
    for (int seed = 1; seed <= seeds; ++seed) {
      problem.twin->seed = seed;
      invert(problem);
    }
  });
}

}  // namespace

void register_inversions() {
  add_benchmark("member/200", [](benchmark::State& state) { noisy_member(state, 200, 8); });
  add_benchmark("member/1000", [](benchmark::State& state) { noisy_member(state, 1000, 2); });
  add_benchmark("survey/strong", [](benchmark::State& state) { survey(state, "velocity, level"); });
  add_benchmark("survey/weak", [](benchmark::State& state) { survey(state, "level"); });
}

}  // namespace thalweg
