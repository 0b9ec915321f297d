#include "support/decks.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

TEST(Ends, AHydrographFillsADryChannelWithExactlyItsVolume) {
  const Result flow = simulate(basin({{"channel.x_max", "100"},
                                      {"channel.bed", "1 - 0.01*x"},
                                      {"channel.manning", "0.04"},
                                      {"initial.level", "-1"},
                                      {"left.type", "discharge"},
                                      {"left.discharge", "0.01*t"},
                                      {"time.end", "100"}}));
  EXPECT_NEAR(100 * mean(flow.flow_of(Kind::depth)), 50, 1e-10);
}

TEST(Ends, ALevelSendsInItsWaveOnTimeAndAnOpenEndLetsItOut) {
  const Result flow = simulate(basin({{"channel.x_max", "20"},
                                      {"left.type", "level"},
                                      {"left.level", "1 + 1e-4*exp(-(t - 3)^2)"},
                                      {"right.type", "open"},
                                      {"time.end", "15"},
                                      {"output.gauges", "10"},
                                      {"output.times", "linspace(0, 15, 61)"}}));
  for (std::size_t i = 0; i < flow.t.size(); ++i) {
    EXPECT_NEAR(flow.flow_of(Kind::level)[i],
                1 + 1e-4 * std::exp(-square(flow.t[i] - 3 - 10 / celerity(1.0))), 5e-7);
  }
}

TEST(Ends, UniformFlowStaysUniformHoweverStiffItsFriction) {
  for (const double slope : {1e-4, 1e-3, 0.01, 0.05}) {
    for (const double depth : {0.05, 0.5, 5.0}) {
      const double discharge = std::pow(depth, 5.0 / 3) * sqrt(slope) / 0.035;
      const Result flow =
          simulate(basin({{"channel.x_max", "10000"},
                          {"channel.cells", "50"},
                          {"channel.radius", "depth"},
                          {"channel.manning", "0.035"},
                          {"channel.bed", fmt::format("{}*(10000 - x)", slope)},
                          {"initial.level", fmt::format("{}*(10000 - x) + {}", slope, depth)},
                          {"initial.discharge", fmt::format("{}", discharge)},
                          {"left.type", "discharge"},
                          {"left.discharge", fmt::format("{}", discharge)},
                          {"right.type", "level"},
                          {"right.level", fmt::format("{}", depth)},
                          {"time.end", "50000"}}));
      EXPECT_LT(max_abs(plus(flow.flow_of(Kind::depth), -depth, Vector(50, 1.0))), 1e-8 * depth)
          << slope << ' ' << depth;
    }
  }
}

TEST(Ends, ARisingTailwaterDrownsSupercriticalFlow) {
  const Result flow = simulate(basin({{"channel.x_max", "20"},
                                      {"channel.manning", "0.01"},
                                      {"initial.level", "0.2"},
                                      {"initial.discharge", "1"},
                                      {"left.type", "discharge_level"},
                                      {"left.discharge", "1"},
                                      {"left.level", "0.2"},
                                      {"right.type", "level"},
                                      {"right.level", "t < 50 ? 0.4 : 1.5"},
                                      {"time.end", "900"},
                                      {"output.times", "49, 900"},
                                      {"output.gauges", "0.05, 19.95"}}));
  const Vector& depth = flow.flow_of(Kind::depth);
  EXPECT_NEAR(depth[0], 0.2, 1e-3);
  EXPECT_LT(depth[1], 0.35);
  EXPECT_NEAR(depth[2], 1.5, 0.01);
  EXPECT_NEAR(flow.flow_of(Kind::discharge)[2], 1, 1e-6);
}

TEST(Ends, ALowLevelIsAFreeOverfall) {
  const Result flow = simulate(basin({{"channel.x_max", "20"},
                                      {"right.type", "level"},
                                      {"right.level", "-5"},
                                      {"time.end", "3"},
                                      {"output.gauges", "19.95"}}));
  EXPECT_NEAR(flow.flow_of(Kind::discharge)[0], 8.0 / 27 * celerity(1.0),
              0.005);  // Ritter's, at the dam
}

TEST(Ends, AWithdrawalTakesNoMoreThanThereIs) {
  const Result flow = simulate(basin({{"channel.manning", "0.02"},
                                      {"right.type", "discharge"},
                                      {"right.discharge", "0.2"},
                                      {"time.end", "20"},
                                      {"output.times", "2, 20"}}));
  EXPECT_NEAR(mean(View{flow.flow_of(Kind::depth)}.first(200)), 0.6, 1e-6);
  EXPECT_NEAR(mean(View{flow.flow_of(Kind::depth)}.last(200)), 0, 0.01);
}

TEST(Ends, AnUnstableFixedStepIsReported) {
  EXPECT_THROW(simulate(basin({{"time.step", "0.01"}})), StepTooLong);
}

}  // namespace
}  // namespace thalweg
