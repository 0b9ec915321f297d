// Whole inversions.
#include "bench/benchmarks.hpp"
#include "support/decks.hpp"
#include "thalweg/infer/inversion.hpp"

namespace thalweg {
namespace {

struct Published {
  const char* deck;
  double error;  // m, the largest
  int margin;    // cells at each end that it leaves out
};

/// The same problem, stopped at the first iterate that has the published error.
Problem stopped_at_error(Problem problem, const Published& published) {
  const Vector beds = invert(problem).log.beds;
  const Vector& truth = problem.twin->bed;
  for (problem.max_iterations = 0; (problem.max_iterations + 1) * truth.size() <= beds.size();
       ++problem.max_iterations) {
    const Vector error =
        plus(View{beds}.subspan(problem.max_iterations * truth.size(), truth.size()), -1, truth);
    if (max_abs(View{error}.subspan(published.margin, truth.size() - 2L * published.margin)) <=
        published.error)
      return problem;
  }
  throw SolveError(std::string{published.deck} + " misses its published error");
}

void add_paper_test(const Published& published, const std::string& optimizer) {
  Settings settings{{"inversion.uncertainty", "off"}, {"scheme.kernel", "scalar"}};
  if (optimizer != "descent") {
    settings = settings + Settings{{"scheme.kernel", "auto"},
                                   {"inversion.optimizer", optimizer},
                                   {"inversion.gradient", "discrete"},
                                   {"inversion.max_iterations", "300"}};
  }
  add_benchmark(fmt::format("{}/{}", published.deck, optimizer),
                [=, problem = std::make_shared<std::optional<Problem>>()](benchmark::State& state) {
                  if (!*problem)
                    *problem = stopped_at_error(shipped(published.deck, settings), published);
                  (*problem)->output.details = false;
                  time_units(state, 1, [&] { invert(**problem); });
                  state.counters["iterations"] = (*problem)->max_iterations;
                });
}

/// The paper's test 1 as a member of a noise study. A unit is one of its cell-steps.
void noisy_member(benchmark::State& state) {
  Problem problem = shipped("paper1", {{"inversion.optimizer", "gauss-newton"},
                                       {"inversion.gradient", "discrete"},
                                       {"scheme.limiter", "smooth"},
                                       {"twin.noise", "0.01"},
                                       {"output.details", "off"},
                                       {"twin.gauges", "linspace(0.025, 0.975, 20)"},
                                       {"twin.times", "linspace(0.004, 0.2, 50)"}});
  constexpr int seeds = 8;
  time_units(state,
             static_cast<double>(seeds) * problem.model.grid.cells * problem.model.time.steps, [&] {
               for (problem.twin->seed = 1; problem.twin->seed <= seeds; ++problem.twin->seed)
                 invert(problem);
             });
}

}  // namespace

void register_inversions() {
  for (const Published& published : {Published{"paper1", 3.1e-3, 10},
                                     {"paper2", 8.96e-4, 10},
                                     {"paper3", 4.2e-3, 0},
                                     {"paper4", 3.8e-3, 0}}) {
    for (const char* optimizer : {"descent", "gauss-newton", "tao"})
      add_paper_test(published, optimizer);
    add_benchmark(fmt::format("{}/printed", published.deck), [=](benchmark::State& state) {
      const Problem problem =
          shipped(published.deck, {{"scheme.kernel", "scalar"}, {"output.details", "off"}});
      time_units(state, 1, [&] { invert(problem); });
    });
  }
  add_benchmark("member", noisy_member);
}

}  // namespace thalweg
