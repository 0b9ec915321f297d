// Steady flow at any depth and cell size.
#include "support/valleys.hpp"
#include "thalweg/flow/start.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

const Settings steady_inflow{{"initial.state", "steady"},
                             {"initial.level", ""},
                             {"time.end", ""},
                             {"left.type", "discharge"}};

std::string text(double number) { return fmt::format("{}", number); }

struct RandomReach {
  RandomReach(int trial, const Scratch& folder) {
    Random random{static_cast<std::uint64_t>(trial)};
    const auto spread = [&](double low, double high) {
      return low * std::pow(high / low, random.uniform());
    };
    const double slope = spread(1e-5, 0.05);
    const double depth = spread(0.05, 20);
    const double manning = random.uniform(0.015, 0.08);
    const double width = depth * spread(3, 200);
    const std::size_t cells = 20 + random.index(130);
    const double length = static_cast<double>(cells) * spread(1, 1000);
    const double usual = width * depth * std::pow(width * depth / (width + 2 * depth), 2.0 / 3) *
                         sqrt(slope) / manning;
    discharge = usual;
    const auto wave = [&](double size) {
      const double height = random.uniform(0, size);
      const double wavenumber = spread(3, 0.6 * static_cast<double>(cells)) / length;
      return fmt::format("{}*sin(x*{} + {})", height, wavenumber, random.uniform(0, 6.3));
    };
    const double rated = depth * random.uniform(0.6, 1.5);
    settings = steady_inflow +
               Settings{{"channel.x_max", text(length)},
                        {"channel.cells", std::to_string(cells)},
                        {"channel.manning", text(manning)},
                        {"left.discharge", text(discharge)},
                        {"right.type",
                         std::array{"level", "normal_depth", "open", "rating", "level"}[trial % 5]},
                        {"right.level", text(depth * random.uniform(-0.5, 3))},
                        {"right.slope", text(slope * spread(0.5, 2))},
                        {"right.table", fmt::format("({}, {}), ({}, {})", 0.4 * rated, 0.2 * usual,
                                                    1.1 * rated, 1.15 * usual)}};
    if (trial % 4 == 3) {
      folder.write("valley.csv",
                   random_sections({length, slope, depth * spread(0.6, 1.5), 1.3 * width,
                                    3 + static_cast<int>(random.index(8))},
                                   random));
      settings = settings + Settings{{"channel.sections", "valley.csv"},
                                     {"channel.floodplain_manning", text(2 * manning)},
                                     {"channel.contraction", trial % 8 == 3 ? "0.1" : ""},
                                     {"channel.expansion", trial % 8 == 3 ? "0.3" : ""}};
      return;
    }
    const std::string bed = wave(depth * (trial % 3 == 0 ? 5 : 0.7));
    settings =
        settings + Settings{{"channel.bed", fmt::format("{}*({} - x) + {}", slope, length, bed)},
                            {"channel.width",
                             fmt::format("{}*(1 + {})", trial % 16 == 2 ? 0 : width, wave(0.5))},
                            {"channel.side_slope",
                             trial % 4 == 2 ? text(trial % 16 == 2 ? width / depth : 2) : ""}};
  }

  Settings settings;
  double discharge;  // m^3/s
};

TEST(CoarseCells, EveryCellOfARandomReachCarriesTheInflow) {
  const Scratch folder;
  for (int trial = 0; trial < draws(2000); ++trial) {
    const RandomReach reach{trial, folder};
    try {
      const Result flow = simulate(basin(reach.settings, folder.path));
      const auto [least, most] = std::ranges::minmax(flow.flow_of(Kind::discharge));
      EXPECT_LT(max(most / reach.discharge - 1, 1 - least / reach.discharge), 1e-3) << trial;
    } catch (const SolveError& error) {
      ADD_FAILURE() << trial << ": " << error.what();
    }
  }
}

TEST(CoarseCells, RifflesCarryTheInflowInTheSchemeItself) {
  for (const double discharge : {0.2, 0.02}) {
    const Model model =
        basin(steady_inflow + Settings{{"channel.x_max", "1000"},
                                       {"channel.width", "10"},
                                       {"channel.bed", "10 - 0.003*x + 0.4*sin(2*pi*x/125)"},
                                       {"channel.manning", "0.035"},
                                       {"left.discharge", text(discharge)},
                                       {"right.type", "level"},
                                       {"right.level", "7.6"}})
            .model;
    const Start start{model};
    for (const double own : View{StateLayout{200}.discharge(start.state().data()), 200})
      ASSERT_NEAR(own / discharge, 1, 1e-3);
  }
}

TEST(CoarseCells, ShallowFlowOnLongCellsIsUniform) {
  const Result flow = simulate(basin(steady_inflow + Settings{{"channel.x_max", "140 km"},
                                                              {"channel.cells", "100"},
                                                              {"channel.width", "500"},
                                                              {"channel.bed", "175 - 0.00125*x"},
                                                              {"channel.manning", "0.03"},
                                                              {"left.discharge", "24"},
                                                              {"right.type", "level"},
                                                              {"right.level", "0.14657"}}));
  for (const double depth : flow.flow_of(Kind::depth)) EXPECT_NEAR(depth, 0.14657, 1e-5);
}

TEST(CoarseCells, TheOutletCellIsLikeTheOthers) {
  const Settings reach =
      steady_inflow +
      Settings{{"channel.x_max", "20 km"},   {"channel.cells", "50"},
               {"channel.width", "10"},      {"channel.bed", "100 - 0.001*x"},
               {"channel.manning", "0.035"}, {"left.discharge", "1"},
               {"right.slope", "0.001"},     {"right.table", "(80, 0), (80.272688, 1), (81, 8)"}};
  for (const char* type : {"normal_depth", "rating", "open"}) {
    for (const char* end : {"", "1 d"}) {
      const Result flow =
          simulate(basin(reach + Settings{{"right.type", type}, {"time.end", end}}));
      EXPECT_NEAR(flow.flow_of(Kind::depth).back(), 0.272688, 1e-5) << type << end;
      EXPECT_NEAR(flow.flow_of(Kind::discharge).back(), 1, 1e-8) << type << end;
    }
  }
}

TEST(CoarseCells, ARatingIsExtendedWithAWarning) {
  const Settings reach =
      steady_inflow +
      Settings{{"channel.x_max", "2000"},   {"channel.cells", "100"},
               {"channel.width", "10"},     {"channel.bed", "10 - 0.001*x"},
               {"channel.manning", "0.03"}, {"left.discharge", "20"},
               {"right.type", "rating"},    {"right.table", "(8.3, 1.3), (8.5, 2.9), (8.7, 5)"},
               {"output.gauges", "2000"}};
  const Result flow = simulate(basin(reach));
  EXPECT_NEAR(flow.flow_of(Kind::level)[0], 10.129, 0.001);
  EXPECT_NE(flow.warnings.find("the rating was extended"), std::string::npos);
  EXPECT_EQ(simulate(basin(reach + Settings{{"left.discharge", "4"}})).warnings, "");
}

TEST(CoarseCells, NoHeadIsGainedAtANarrowingOrAStep) {
  const Settings flume = steady_inflow + Settings{{"channel.x_max", "100"},
                                                  {"left.discharge", "20"},
                                                  {"right.type", "level"},
                                                  {"right.level", "2"},
                                                  {"output.gauges", "25, 75"}};
  for (const char* cells : {"20", "100", "1000"}) {
    for (const Settings& change :
         {Settings{{"channel.width", "x < 50 ? 20 : 5"}},
          {{"channel.width", "20"}, {"channel.bed", "x < 50 ? 0 : 1.5"}},
          {{"channel.width", "x < 50 ? 50 : 5"}, {"channel.side_slope", "1"}},
          {{"channel.width", "10"}, {"channel.bed", "x < 50 ? -20 : 0"}},
          {{"channel.width", "x < 50 ? 5 : 20"}}}) {
      const Result flow = simulate(basin(flume + change + Settings{{"channel.cells", cells}}));
      const auto head = [&](int i) {
        return flow.flow_of(Kind::level)[i] +
               square(flow.flow_of(Kind::velocity)[i]) / (2 * gravity);
      };
      EXPECT_GT(head(0), head(1) - 1e-6) << change.back().second << cells;
      EXPECT_LT(head(0), head(1) + 0.15) << change.back().second << cells;
    }
  }
}

TEST(CoarseCells, AFloodRunsDownAShallowStreamAsOnFineCells) {
  const auto outflow = [](const char* cells) {
    return simulate(basin(steady_inflow +
                          Settings{{"channel.x_max", "10 km"},
                                   {"channel.cells", cells},
                                   {"channel.width", "10"},
                                   {"channel.bed", "0.005*(10000 - x)"},
                                   {"channel.manning", "0.04"},
                                   {"left.discharge", "0.3 + 3*exp(-((t - 14000)/5000)^2)"},
                                   {"right.type", "normal_depth"},
                                   {"right.slope", "0.005"},
                                   {"time.end", "40000"},
                                   {"output.times", "linspace(0, 40000, 81)"},
                                   {"output.gauges", "5000"}}))
        .flow_of(Kind::discharge);
  };
  const Vector fine = outflow("2000");
  EXPECT_LT(relative_l1(outflow("100"), fine), 0.06);
  EXPECT_LT(relative_l1(outflow("400"), fine), 0.01);
}

}  // namespace
}  // namespace thalweg
