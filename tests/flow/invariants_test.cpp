// What the scheme keeps exactly: rest, mass, positive depths, symmetry.
#include "support/decks.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

const Settings rough_channel{{"channel.x_max", "10"},
                             {"channel.bed", "0.8*sin(x)^2 + (x > 6 && x < 7)"},
                             {"channel.width", "1.5 + sin(3*x) + (x > 4)"},
                             {"channel.manning", "0.02"},
                             {"time.end", "5"}};

TEST(Invariants, LakesStayAtRest) {
  for (const char* level : {"2.5", "0.5", "0.01"}) {
    for (const char* end : {"wall", "open", "level", "discharge"}) {
      const Result flow = simulate(basin(rough_channel + Settings{{"initial.level", level},
                                                                  {"right.type", end},
                                                                  {"right.level", level},
                                                                  {"right.discharge", "0"}}));
      EXPECT_LT(max_abs(flow.flow_of(Kind::velocity)), 1e-12) << level << ' ' << end;
    }
  }
}

TEST(Invariants, ALakeStaysAtRestWithACellNearTheDryThreshold) {
  for (const double fraction : {0.5, 0.999, 1.001, 150.0}) {
    Problem problem = basin(rough_channel + Settings{{"initial.level", "0.5"}});
    for (const int cell : {10, 17, 60})
      problem.model.bed[cell] = 0.5 - fraction * problem.model.scheme.dry_depth;
    EXPECT_LT(max_abs(simulate(problem).flow_of(Kind::velocity)), 1e-12) << fraction;
  }
}

TEST(Invariants, TheDatumHasNoSay) {
  for (const std::string level : {"2.5 + 0.3*(x < 3)", "x < 3 ? 1.2 : 0"}) {
    const Settings flow{{"channel.x_max", "10"}, {"channel.manning", "0.02"}, {"time.end", "2"}};
    const Result low =
        simulate(basin(flow + Settings{{"channel.bed", "0.3*sin(x)^2"}, {"initial.level", level}}));
    const Result high =
        simulate(basin(flow + Settings{{"channel.bed", "1000 + 0.3*sin(x)^2"},
                                       {"initial.level", "1000 + (" + level + ")"}}));
    EXPECT_LT(max_abs(plus(low.flow_of(Kind::velocity), -1, high.flow_of(Kind::velocity))), 1e-9)
        << level;
  }
}

TEST(Invariants, RandomDamBreaksKeepTheirMassAndStayPositive) {
  Random random{7};
  for (int trial = 0; trial < 60; ++trial) {
    Model model =
        basin({{"channel.x_max", "10"},
               {"time.end", "6"},
               {"channel.cells", std::to_string(20 + random.index(400))},
               {"channel.bed", fmt::format("{}*sin({}*x) + {}*(x > 7)", random.uniform(0, 0.6),
                                           random.uniform(0, 4), random.uniform(-1, 1))},
               {"channel.width", fmt::format("1.1 + sin({}*x) + {}*(x > 5)", random.uniform(0, 2),
                                             random.uniform(0, 3))},
               {"channel.manning", fmt::format("{}", trial % 3 == 0 ? 0 : random.uniform(0, 0.2))},
               {"initial.level", fmt::format("x < 3 ? 1 : {}", random.uniform(-2, 0.5))},
               {"initial.velocity", fmt::format("{}*sin(x)", random.uniform(-6, 6))},
               {"scheme.limiter",
                std::array{"smooth", "superbee", "smooth", "first_order"}[trial % 4]}})
            .model;
    model.time.steps = steps_for_run(model, 0.8);
    const StateLayout layout{model.mesh.cells};
    double first_mass = 0;
    double drift = 0;
    double least = 0;
    march(model, [&](int step, const double* state) {
      const View area{layout.area(state), model.bed.size()};
      if (step == 0) first_mass = sum(area);
      drift = max(drift, abs(sum(area) / first_mass - 1));
      least = min(least, std::ranges::min(area));
    });
    EXPECT_LT(drift, 1e-13) << trial;
    EXPECT_GE(least, 0) << trial;
    // No film runs away. The jumps in width shorten the step up to threefold.
    EXPECT_LT(0.8 * model.mesh.dx() / model.time.dt(), 60) << trial;
  }
}

TEST(Invariants, RipplesOverRandomBedsDoNotGrow) {
  Random random{3};
  for (int trial = 0; trial < 24; ++trial) {
    Problem problem = basin(
        {{"channel.cells", "40"}, {"time.end", "100"}, {"initial.level", "1 + 1e-6*sin(90*x)"}});
    for (double& bed : problem.model.bed) bed = random.uniform(0, 0.95);
    for (double& width : problem.model.width) width = random.uniform(1, 1 + trial % 12);
    EXPECT_LT(max_abs(simulate(problem).flow_of(Kind::velocity)), 1e-5) << trial;
  }
}

TEST(Invariants, AMirroredChannelHasTheMirroredFlow) {
  const auto flow = [](const std::string& s, const std::string& in, const std::string& out,
                       const char* discharge) {
    return simulate(basin({{"define.s", s},
                           {"channel.bed", "0.3*s^2"},
                           {"channel.width", "2 - s"},
                           {"channel.manning", "0.03"},
                           {"initial.level", "0.1"},
                           {in + ".type", "discharge_level"},
                           {in + ".discharge", discharge},
                           {in + ".level", "0.25"},
                           {out + ".type", "level"},
                           {out + ".level", "0.2 + 0.4*t"},
                           {"time.end", "2"}}))
        .flow_of(Kind::velocity);
  };
  Vector mirrored = flow("1 - x", "right", "left", "-1");
  std::ranges::reverse(mirrored);
  EXPECT_LT(max_abs(plus(flow("x", "left", "right", "1"), 1, mirrored)), 1e-9);
}

TEST(Invariants, EveryKernelGivesTheScalarResult) {
  for (const char* cells : {"5", "200", "257", "1031"}) {
    const Settings dam = rough_channel + Settings{{"channel.cells", cells},
                                                  {"initial.level", "x < 3 ? 1.5 : 0.4"},
                                                  {"time.end", "1"}};
    const Result scalar = simulate(basin(dam + Settings{{"scheme.kernel", "scalar"}}));
    for (const Kernel* kernel : usable_kernels()) {
      if (kernel == &find_kernel("scalar")) continue;
      const Result vector = simulate(basin(dam + Settings{{"scheme.kernel", kernel->name}}));
      EXPECT_LT(max_abs(plus(vector.flow_of(Kind::discharge), -1, scalar.flow_of(Kind::discharge))),
                1e-11)
          << kernel->name << ' ' << cells;
    }
  }
}

}  // namespace
}  // namespace thalweg
