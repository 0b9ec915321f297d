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

}  // namespace

void register_inversions() {
  add_benchmark("member/200", [](benchmark::State& state) { noisy_member(state, 200, 8); });
  add_benchmark("member/1000", [](benchmark::State& state) { noisy_member(state, 1000, 2); });
}

}  // namespace thalweg
