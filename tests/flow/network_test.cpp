// Junctions: against the uncut reach, against a standard step, and by what they conserve.
#include "support/networks.hpp"
#include "thalweg/flow/step_choice.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

/// Trapezoids over 2 km, whole or cut at 800 m, read at the same places.
Result flow_of(bool is_cut, const Settings& changes) {
  Settings settings = Settings{{"channel.width", "20 + 5*sin(x/150)"},
                               {"channel.side_slope", "1"},
                               {"channel.bed", "2 - 0.001*x + 0.2*sin(x/110)"},
                               {"channel.manning", "0.03"},
                               {"initial.state", "steady"},
                               {"node.spring.type", "discharge"},
                               {"node.spring.discharge", "40"},
                               {"node.sea.type", "level"},
                               {"node.sea.level", "1.7"},
                               {"output.gauges", "linspace(15, 1985, 198)"}} +
                      changes;
  const auto reach = [](const char* from, const char* to, int first, int last) {
    return Settings{{"from", from},
                    {"to", to},
                    {"x_min", std::to_string(first)},
                    {"x_max", std::to_string(last)},
                    {"cells", std::to_string((last - first) / 10)}};
  };
  return simulate(network(is_cut ? settings + under("reach.a", reach("spring", "cut", 0, 800)) +
                                       under("reach.b", reach("cut", "sea", 800, 2000))
                                 : settings + under("reach.a", reach("spring", "sea", 0, 2000))));
}

struct Cut {
  const char* name;
  Settings changes;
  double level;      // m: the largest difference allowed
  double discharge;  // m^3/s
};

class CutReach : public testing::TestWithParam<Cut> {};

TEST_P(CutReach, GivesTheUncutFlow) {
  const Result whole = flow_of(false, GetParam().changes);
  const Result cut = flow_of(true, GetParam().changes);
  ASSERT_EQ(cut.gauge_x, whole.gauge_x);
  const auto apart = [&](Kind kind) {
    return max_abs(plus(cut.flow_of(kind), -1, whole.flow_of(kind)));
  };
  EXPECT_LT(apart(Kind::level), GetParam().level);
  EXPECT_LT(apart(Kind::discharge), GetParam().discharge);
}

const Settings flood{{"node.spring.discharge", "40 + 60*exp(-((t - 900)/300)^2)"},
                     {"time.end", "1800"},
                     {"output.times", "linspace(0, 1800, 10)"}};

INSTANTIATE_TEST_SUITE_P(
    Junction, CutReach,
    testing::Values(
        Cut{"steady", {}, 2e-4, 1e-8},
        Cut{"backwards", {{"node.spring.discharge", "-5"}, {"node.sea.level", "3.5"}}, 2e-4, 1e-8},
        Cut{"steep", {{"channel.bed", "60 - 0.03*x"}}, 2e-3, 1e-8},
        // On coarser cells, it is the uncut flow that is off there.
        Cut{"over_a_brink",
            {{"channel.bed", "x < 800 ? 25 - 0.001*x : 24.2 - 0.02*(x - 800)"},
             {"channel.refine", "16"}},
            1e-2,
            1e-8},
        Cut{"explicit", flood + Settings{{"time.step", "1"}}, 2e-3, 0.2},
        Cut{"implicit", flood + Settings{{"time.step", "30"}, {"scheme.stepping", "implicit"}},
            2e-3, 0.2},
        Cut{"onto_dry_ground",
            {{"initial.state", "given"},
             {"initial.level", "x < 500 ? 4 : -1"},
             {"node.sea.level", "-1"},
             {"time.step", "0.5"},
             {"time.end", "300"}},
            1e-2,
            0.3}),
    [](const auto& info) { return info.param.name; });

/// The energy level [m] at the head of an arm of the island, by a standard step of 1 m from that at
/// its foot.
double energy_at_head(double energy, double discharge, double length, double width,
                      double first_bed, double last_bed) {
  const auto friction_slope = [&](double bed) {
    double depth = energy - bed;
    for (int pass = 0; pass < 30; ++pass)
      depth = energy - bed - square(discharge / (width * depth)) / (2 * gravity);
    const double radius = width * depth / (width + 2 * depth);
    return square(0.03 * discharge / (width * depth)) / std::pow(radius, 4.0 / 3);
  };
  for (int step = 0; step < static_cast<int>(length); ++step)
    energy += friction_slope(std::lerp(last_bed, first_bed, (step + 0.5) / length));
  return energy;
}

TEST(Junction, DividesALoopAsAStandardStepDoes) {
  const double velocity = 48 / (30 * 1.9);
  const double at_join =
      energy_at_head(1.9 + square(velocity) / (2 * gravity), 48, 500, 30, 0.3, 0);
  double low = 5;
  double high = 25;
  while (high - low > 1e-4) {
    const double east = 0.5 * (low + high);
    (energy_at_head(at_join, east, 700, 9, 0.9, 0.4) >
             energy_at_head(at_join, 48 - east, 900, 20, 0.8, 0.3)
         ? high
         : low) = east;
  }
  for (const char* cells : {"13", "auto"}) {
    const Result flow = simulate(
        network(island + Settings{{"channel.cells", cells}, {"output.gauges", "east: 350"}}));
    EXPECT_NEAR(flow.flow_of(Kind::discharge)[0], low, 0.002 * low) << cells;
  }
}

TEST(Junction, DividesAGivenDischargeToo) {
  const Settings arms =
      Settings{{"channel.manning", "0.03"},   {"channel.radius", "depth"},
               {"initial.state", "steady"},   {"node.weir.type", "discharge"},
               {"node.weir.discharge", "30"}, {"node.sea.type", "normal_depth"},
               {"node.sea.slope", "0.001"},   {"output.gauges", "narrow: 500, wide: 500"}} +
      straight("narrow", "weir", "sea", 1000, 10, 1, 0) +
      straight("wide", "weir", "sea", 1000, 20, 1, 0);
  const Vector discharges = simulate(network(arms)).flow_of(Kind::discharge);
  EXPECT_NEAR(discharges[0], 10, 1e-6);
  EXPECT_NEAR(discharges[1], 20, 1e-6);
}

const Settings closed_island = island + Settings{{"initial.state", "given"},
                                                 {"node.spring.type", "wall"},
                                                 {"node.hills.type", "wall"},
                                                 {"node.sea.type", "wall"},
                                                 {"time.end", "3000"}};

TEST(Junction, KeepsALakeAtRestEvenWhereItIsPartlyDry) {
  for (const char* level : {"3", "1", "0.6"}) {
    const Result flow = simulate(network(closed_island + Settings{{"initial.level", level}}));
    EXPECT_LT(max_abs(flow.flow_of(Kind::discharge)), 1e-10) << level;
  }
}

TEST(Junction, LosesNoWater) {
  for (const auto& [stepping, level] : {std::pair{"explicit", "x < 200 ? 3 : 2.2"},
                                        {"explicit", "x < 100 ? 2.2 : 0"},
                                        {"implicit", "2.6 - 0.0003*x"}}) {
    Model model =
        network(closed_island + Settings{{"initial.level", level}, {"scheme.stepping", stepping}})
            .model;
    model.time = choose_steps(model, {});
    ASSERT_EQ(stepping_names[static_cast<int>(model.time.method)], std::string{stepping});
    const StateLayout layout{model.mesh.cells};
    Vector volumes;
    double strongest = 0;
    march(model, [&](int, const double* state) {
      volumes.push_back(dot(model.mesh.cell_lengths(), {layout.area(state), model.bed.size()}));
      strongest = max(strongest, abs(layout.discharge(state)[model.mesh.port(0, 1).cell]));
    });
    EXPECT_GT(strongest, 1) << level;
    EXPECT_LT(std::ranges::max(volumes) - std::ranges::min(volumes), 1e-12 * volumes[0]) << level;
  }
}

// THALWEG_REACHES and THALWEG_FIRST_SEED choose more networks, or others.
TEST(Steady, IsFoundInRandomNetworks) {
  const int first = from_environment("THALWEG_FIRST_SEED", 1);
  const int count = from_environment("THALWEG_REACHES", draws(100));
  for (int seed = first; seed < first + count; ++seed) {
    const RandomNetwork drawn{seed};
    const Model model = network(drawn.settings).model;
    try {
      const SteadyFlow flow{Channel{model}, 0};
      double outflow = 0;
      for (const Port& port : model.mesh.ports()) {
        if (model.nodes[port.node].law.lets_out())
          outflow -= port.inward() * flow.fluxes()[port.cell + port.side + port.reach];
      }
      EXPECT_NEAR(outflow, drawn.inflow, 1e-6 * drawn.inflow) << "seed " << seed;
    } catch (const SolveError& error) {
      ADD_FAILURE() << "seed " << seed << ": " << error.what();
    }
  }
}

}  // namespace
}  // namespace thalweg
