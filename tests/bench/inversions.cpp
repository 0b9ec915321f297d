// Whole inversions.
#include <fstream>

#include "bench/benchmarks.hpp"
#include "support/steady_reach.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/invert/log_posterior.hpp"
#include "thalweg/plan/plan.hpp"

namespace thalweg {
namespace {

/// The paper's test 1 as a member of a noise study.
Problem noisy_twin(int cells) {
  return shipped("paper1", {{"inversion.optimizer", "gauss-newton"},
                            {"inversion.gradient", "discrete"},
                            {"channel.cells", std::to_string(cells)},
                            {"time.step", fmt::to_string(0.16 / cells)},
                            {"scheme.limiter", "smooth"},
                            {"twin.noise", "0.01"},
                            {"output.details", "off"},
                            {"twin.gauges", "linspace(0.025, 0.975, 20)"},
                            {"twin.times", "linspace(0.004, 0.2, 50)"}});
}

/// A unit is one cell-step at 200 cells.
void noisy_member(benchmark::State& state, int cells, int seeds) {
  Problem problem = noisy_twin(cells);
  time_units(state, seeds * 200.0 * 250, [&] {
    for (int seed = 1; seed <= seeds; ++seed) {
      problem.twin->seed = seed;
      invert(problem);
    }
  });
}

/// A thousand candidates: at 125 places a sounding, a gauge, and three velocities and discharges.
void plan(benchmark::State& state) {
  const Problem problem = noisy_twin(200);
  const Result fit = invert(problem);
  const PlanRequest request{.kinds = {Kind::velocity, Kind::level, Kind::discharge},
                            .places = along(linspace(0, 1, 125)),
                            .times = {0.05, 0.1, 0.2},
                            .sounding_error = 0.01};
  time_units(state, 200.0 * 250, [&] { make_plan(problem, &fit, request); });
}

// A prediction on 200 cells, of a few rows.
const Settings one_call{{"channel.cells", "200"},
                        {"time.end", "0.3"},
                        {"twin.bed", "0.1*sin(9*x)"},
                        {"twin.gauges", "linspace(0, 1, 20)"},
                        {"twin.times", "0.1, 0.2, 0.3"}};

void native_call(benchmark::State& state) {
  LogPosterior posterior{basin(one_call)};
  time_units(state, 1, [&] { posterior.predict(posterior.centre); });
}

void python_call(benchmark::State& state) {
  const Scratch folder;
  folder.write("a.ini", basin_deck(one_call).resolved_text());
  folder.write("call.py",
               "import thalweg, timeit\n"
               "problem = thalweg.Problem('a.ini', tune=False)\n"
               "x = problem.first_guess\n"
               "print(timeit.timeit(lambda: problem.predict(x), number=1000) / 1000)\n");
  while (state.KeepRunning()) {
    run_in(folder, fmt::format("env PYTHONPATH='{}/python' /usr/bin/python3 -B call.py > seconds",
                               fs::canonical("/proc/self/exe").parent_path().string()));
    double seconds = 0;
    std::ifstream{folder.path / "seconds"} >> seconds;
    state.SetIterationTime(seconds);
  }
  state.counters["units"] = 1;
}

/// A steady survey of a reach with n unknown: strong with velocities and levels, weak with levels.
void survey(benchmark::State& state, const std::string& use) {
  Problem problem = basin(steady_reach + Settings{{"channel.x_max", "3000"},
                                                  {"channel.cells", "200"},
                                                  {"channel.width", "20"},
                                                  {"left.discharge", "25"},
                                                  {"right.level", "-1.7"},
                                                  {"twin.bed", "0.25*sin(x/130) - 0.001*x"},
                                                  {"twin.manning", "0.035"},
                                                  {"twin.noise", "0.02"},
                                                  {"observations.use", use}});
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
  add_benchmark("plan", plan);
  add_benchmark("call/native", native_call);
  benchmark::RegisterBenchmark("call/python", python_call)->UseManualTime()->Iterations(1);
  add_benchmark("survey/strong", [](benchmark::State& state) { survey(state, "velocity, level"); });
  add_benchmark("survey/weak", [](benchmark::State& state) { survey(state, "level"); });
}

}  // namespace thalweg
