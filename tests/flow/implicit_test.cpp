// Implicit and steady stepping, against explicit steps.
#include "support/decks.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/predict/predictor.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

const Settings river{{"channel.x_max", "20000"},
                     {"channel.cells", "100"},
                     {"channel.width", "60 + 10*sin(x/900)"},
                     {"channel.bed", "6 - 0.0003*x + 0.3*sin(x/700)"},
                     {"channel.manning", "0.03"},
                     {"initial.state", "steady"},
                     {"initial.level", ""},
                     {"left.type", "discharge"},
                     {"left.discharge", "80 + 300*exp(-((t - 200000)/40000)^2)"},
                     {"right.type", "normal_depth"},
                     {"right.slope", "0.0003"},
                     {"time.end", "500000"},
                     {"output.times", "linspace(0, 500000, 51)"}};

Result flow(const Settings& settings, const char* stepping) {
  return simulate(basin(river + settings + Settings{{"scheme.stepping", stepping}}));
}

double level_difference(const Result& a, const Result& b) {
  return rms(plus(a.flow_of(Kind::level), -1, b.flow_of(Kind::level)));
}

TEST(Implicit, IsChosenForAFloodAndGivesTheExplicitLevels) {
  const Result chosen = flow({}, "auto");
  const Result fine = flow({}, "explicit");
  EXPECT_EQ(chosen.stepping, "implicit");
  EXPECT_LT(chosen.steps, fine.steps / 100);
  EXPECT_LT(level_difference(chosen, fine), 0.003);
}

TEST(Implicit, KeepsTheExplicitSteadyStateInEveryRegime) {
  for (const char* bed :
       {"6 - 0.0003*x", "400 - 0.02*x", "6 - 0.0003*x + 2*exp(-((x - 9000)/600)^2)",
        "6 - 0.0003*x + 3*(x < 9000)"}) {
    const Result result =
        flow({{"channel.bed", bed}, {"left.discharge", "80"}, {"output.times", "0, 500000"}},
             "implicit");
    const View levels = result.flow_of(Kind::level);
    EXPECT_EQ(result.stepping, "implicit") << bed;
    EXPECT_LT(max_abs(plus(levels.first(100), -1, levels.last(100))), 2e-3) << bed;
  }
}

TEST(Implicit, IsOfSecondOrderInTimeAndSpace) {
  const auto tide = [](int cells, const char* stepping, const std::string& step) {
    return flow({{"channel.cells", std::to_string(cells)},
                 {"channel.bed", "-0.0001*x"},
                 {"channel.width", "60 + x/500"},
                 {"channel.manning", "0.01"},
                 {"initial.state", "given"},
                 {"initial.level", "3"},
                 {"left.type", "wall"},
                 {"right.type", "level"},
                 {"right.level", "3 + 0.1*sin(t/1500)^4"},
                 {"time.end", "6400"},
                 {"time.step", step},
                 {"output.times", "6400"},
                 {"output.gauges", "linspace(2000, 18000, 9)"}},
                stepping);
  };
  const Result exact = tide(1600, "explicit", "");
  const double coarse = level_difference(tide(50, "implicit", "200"), exact);
  const double fine = level_difference(tide(100, "implicit", "100"), exact);
  EXPECT_GT(std::log2(coarse / fine), 1.8);
}

TEST(Implicit, KeepsMass) {
  const Model model = basin(river + Settings{{"initial.state", "given"},
                                             {"initial.level", "9 + 0.2*cos(x/3000)"},
                                             {"left.discharge", "t/1000"},
                                             {"right.type", "wall"},
                                             {"time.end", "40000"},
                                             {"lateral.brook.x", "7000"},
                                             {"lateral.brook.discharge", "3"},
                                             {"time.step", "2000"},
                                             {"scheme.stepping", "implicit"}})
                          .model;
  Vector volumes;
  march(model, [&](int, const double* state) {
    volumes.push_back(200 * sum({StateLayout{100}.area(state), 100}));
  });
  EXPECT_NEAR(volumes.back() - volumes.front(), 0.5 * 40 * 40000 + 3 * 40000, 0.01);
}

TEST(Implicit, DoesNotStepOverAShortPulse) {
  for (const Settings& pulse : {Settings{{"left.discharge", "80 + 200*(abs(t - 305000) < 600)"}},
                                {{"left.discharge", "80"},
                                 {"lateral.gate.x", "3000"},
                                 {"lateral.gate.discharge", "90*exp(-((t - 305000)/400)^2)"}}}) {
    const Result chosen = flow(pulse, "auto");
    const Result fine = flow(pulse, "explicit");
    const double signal = level_difference(fine, flow({{"left.discharge", "80"}}, "auto"));
    EXPECT_EQ(chosen.stepping, "implicit");
    EXPECT_LT(level_difference(chosen, fine), 0.05 * signal);
  }
}

TEST(Implicit, HoldsThroughRifflesThatTurnCriticalAtLowWater) {
  Random random{5};
  int implicit = 0;
  for (int trial = 0; trial < 12; ++trial) {
    const double height = random.uniform(0.3, 1.5);
    const double low = random.uniform(0.5, 10);
    const Settings reach{
        {"channel.x_max", "4000"},
        {"channel.cells", "80"},
        {"channel.bed", fmt::format("8 - 0.002*x + {}*sin(x/{})^8", height, 200 + 20 * trial)},
        {"right.slope", "0.002"},
        {"time.end", "200000"},
        {"output.times", "linspace(0, 200000, 21)"},
        {"left.discharge", fmt::format("{} + 150*exp(-((t - 70000)/20000)^2)", low)}};
    const Result chosen = flow(reach, "auto");
    implicit += chosen.stepping == "implicit" ? 1 : 0;
    EXPECT_LT(level_difference(chosen, flow(reach, "explicit")), 0.01) << trial;
  }
  EXPECT_GE(implicit, 10);
}

// As in an inversion, whose trials keep the steps of an earlier bed.
TEST(Implicit, StepsChosenForOneBedAreMendedForAnother) {
  Random random{6};
  for (int trial = 0; trial < 100; ++trial) {
    const double slope = std::exp(random.uniform(-8, -4.5));
    const double height = random.uniform(0.2, 1.5);
    const double low = random.uniform(1, 30);
    Model model =
        basin(river + Settings{{"channel.x_max", "3000"},
                               {"channel.cells", "60"},
                               {"channel.bed", fmt::format("-{}*x", slope)},
                               {"channel.side_slope", trial % 2 == 0 ? "" : "2"},
                               {"channel.width", "20 + 8*sin(x/130)"},
                               {"right.slope", fmt::to_string(slope)},
                               {"left.discharge",
                                fmt::format("{} + 150*exp(-((t - 200000)/40000)^2)", low)}})
            .model;
    model.time = choose_steps(model, {});
    ASSERT_EQ(model.time.method, Stepping::implicit_steps) << trial;
    for (int i = 0; i < 60; ++i)
      model.bed[i] += height * std::pow(std::sin(i / (2 + 0.05 * trial)), 4);
    const Observations gauge =
        Observations::on_grid(Vector{200000}, std::array{Kind::discharge}, along({100}));
    Predictor predictor{{model}, gauge, {}, {.wishes = StepWishes{}}};
    EXPECT_NEAR(predictor.residuals(FlowMap::Keep::nothing)[0], low + 150, 0.05 * (low + 150))
        << trial;
  }
}

TEST(Implicit, LeavesBoresAndDryGroundToExplicitSteps) {
  const Settings dam{{"channel.cells", "1000"},  {"channel.bed", "0"},  {"channel.manning", "0"},
                     {"initial.state", "given"}, {"left.type", "wall"}, {"right.type", "wall"},
                     {"time.end", "6000"},       {"output.times", ""}};
  EXPECT_EQ(flow(dam + Settings{{"initial.level", "x < 9000 ? 3 : 1"}}, "auto").stepping,
            "explicit");
  const Result dry = flow(dam + Settings{{"initial.level", "x < 9000 ? 3 : 0"}}, "implicit");
  EXPECT_EQ(dry.stepping, "explicit");
  EXPECT_NE(dry.warnings.find("explicit ones were taken"), std::string::npos);
}

TEST(SteadyStepping, GivesEachTimeItsOwnSteadyFlow) {
  const Result all =
      flow({{"left.discharge", "50 + t/2500"}, {"output.times", "125000, 500000"}}, "steady");
  const Result last =
      flow({{"left.discharge", "250"}, {"time.end", ""}, {"output.times", ""}}, "auto");
  EXPECT_LT(relative_l1(View{all.flow_of(Kind::level)}.last(100), last.flow_of(Kind::level)),
            1e-12);
  EXPECT_NEAR(all.flow_of(Kind::discharge)[50], 100, 1e-6);
}

}  // namespace
}  // namespace thalweg
