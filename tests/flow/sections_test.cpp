// Flow in sections of any shape.
#include <cstring>

#include "support/valleys.hpp"
#include "thalweg/flow/march.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

Settings valley_in(const Scratch& folder, const std::string& table) {
  folder.write("valley.csv", table);
  return {{"channel.sections", "valley.csv"},
          {"channel.x_max", ""},
          {"channel.manning", "0.03"},
          {"channel.floodplain_manning", "0.06"}};
}

/// A rectangle, 20 m by 2, between flat plains of 100 m; or `scale` times all that.
std::string compound_section(double x, double bed, double scale = 1) {
  std::string rows;
  for (const auto& [station, height, zone] : {std::tuple{0, 9, "left"},
                                              {0, 2, "left"},
                                              {100, 2, "channel"},
                                              {100, 0, "channel"},
                                              {120, 0, "channel"},
                                              {120, 2, "right"},
                                              {220, 2, "right"},
                                              {220, 9, "right"}})
    rows += fmt::format("{},{},{},{}\n", x, scale * station, bed + scale * height, zone);
  return rows;
}

const std::string point_titles = "x,station,elevation,zone\n";

TEST(Sections, LakesStayAtRest) {
  const Scratch folder;
  Random random{1};
  for (int trial = 0; trial < 40; ++trial) {
    const Settings lake =
        valley_in(folder, random_sections({.slope = trial % 2 == 0 ? 0.004 : 0}, random)) +
        Settings{{"channel.cells", "60"},
                 {"time.end", "3000"},
                 {"channel.manning", trial % 3 == 0 ? "0" : "0.03"},
                 {"initial.level", fmt::format("{}", random.uniform(0, 4))}};
    EXPECT_LT(max_abs(simulate(basin(lake, folder.path)).flow_of(Kind::velocity)), 1e-11) << trial;
  }
}

TEST(Sections, DamBreaksKeepTheirMassWithWhatEntersFromTheSide) {
  const Scratch folder;
  Random random{2};
  for (int trial = 0; trial < 40; ++trial) {
    Model model =
        basin(
            valley_in(folder, random_sections({.slope = random.uniform(-0.002, 0.004)}, random)) +
                Settings{{"channel.cells", std::to_string(20 + random.index(300))},
                         {"time.end", "600"},
                         {"channel.manning", trial % 3 == 0 ? "0" : "0.03"},
                         {"initial.level", fmt::format("x < 300 ? 6 : {}", random.uniform(-6, 3))},
                         {"lateral.brook.x", trial % 2 == 0 ? "0, 1000" : "640"},
                         {"lateral.brook.discharge", "0.01*t"}},
            folder.path)
            .model;
    model.time.steps = steps_for_run(model, 0.8);
    double first = 0;
    march(model, [&](int step, const double* state) {
      const View area{StateLayout{model.mesh.cells}.area(state), model.bed.size()};
      const double volume = sum(area) * model.mesh.dx() - 0.005 * square(model.time.time(step));
      if (step == 0) first = volume;
      ASSERT_NEAR(volume / first, 1, 1e-12) << trial;
    });
    // No film runs away. A front from 9 m of head runs at up to 27 m/s, and counts threefold in a
    // narrow cell.
    EXPECT_LT(0.8 * model.mesh.dx() / model.time.dt(), 81) << trial;
  }
}

TEST(Sections, UniformFlowHasTheDividedConveyance) {
  const Scratch folder;
  const Settings reach =
      valley_in(folder, point_titles + compound_section(0, 1) + compound_section(1000, 0)) +
      Settings{{"initial.state", "steady"},
               {"time.end", ""},
               {"left.type", "discharge"},
               {"right.type", "normal_depth"},
               {"right.slope", "0.001"}};
  for (const double depth : {0.3, 1.9, 2.3, 3.0, 6.0}) {
    const auto conveyance = [](double area, double perimeter, double n) {
      return area * std::cbrt(square(area / perimeter)) / n;
    };
    const double over = max(depth - 2, 0.0);
    const double in_channel = conveyance(20 * depth, 20 + 2 * min(depth, 2.0), 0.03) * sqrt(0.001);
    const double discharge =
        in_channel + 2 * conveyance(100 * over, 100 + over, 0.06) * sqrt(0.001);
    const Settings flow = reach + Settings{{"left.discharge", fmt::format("{}", discharge)}};
    const Result mean = simulate(basin(flow, folder.path));
    EXPECT_NEAR(mean.flow_of(Kind::depth)[100] / depth, 1, 1e-3) << depth;
    EXPECT_NEAR(mean.flow_of(Kind::velocity)[100] * (20 * depth + 200 * over) / discharge, 1, 5e-3)
        << depth;
    const Result channel = simulate(
        basin(flow + Settings{{"observations.velocity_of", "channel"}, {"twin.noise", "0"}},
              folder.path));
    EXPECT_NEAR(channel.flow_of(Kind::velocity)[100] * 20 * depth / in_channel, 1, 2e-3) << depth;
  }
}

TEST(Sections, BanksMeetBanksBetweenTwoOfThem) {
  const Scratch folder;
  const Model model = basin(valley_in(folder, point_titles + compound_section(0, 0) +
                                                  compound_section(1000, 0, 2)) +
                                Settings{{"channel.cells", "5"}},
                            folder.path)
                          .model;
  const Channel channel{model};
  const CrossSection<double> middle = channel.at(2);
  EXPECT_NEAR(middle.water(middle.area_at(2.9)).width, 30, 1e-6);
  EXPECT_NEAR(middle.water(middle.area_at(3.1)).width, 330, 1e-6);
  EXPECT_NEAR(middle.area_at(4), 30 * 4 + 300, 0.4);
}

TEST(Sections, ConveyanceNeverFallsAsTheWaterRises) {
  const Scratch folder;
  Random random{3};
  for (int trial = 0; trial < 20; ++trial) {
    std::string table = random_sections({}, random);
    // Without banks, the plains are berms of the channel.
    for (const char* zone : {"left", "right"}) {
      for (std::size_t at = 0; trial % 2 == 1 && (at = table.find(zone, at)) != std::string::npos;)
        table.replace(at, std::strlen(zone), "channel");
    }
    const Model model =
        basin(valley_in(folder, table) + Settings{{"channel.cells", "9"}}, folder.path).model;
    const Channel channel{model};
    for (int cell = 0; cell < 9; ++cell) {
      Vector conveyances = linspace(0.001, 8, 2000);
      for (double& depth : conveyances)
        depth = channel.at(cell).water(channel.at(cell).area_at(depth)).conveyance;
      EXPECT_TRUE(std::ranges::is_sorted(conveyances)) << trial << ' ' << cell;
    }
  }
}

TEST(Sections, AStorageAreaHoldsWaterButConveysNone) {
  SurveyedSection section{
      .points = {{0, 2}, {100, 2}, {100, 0}, {120, 0}, {120, 2}}, .left_bank = 1, .right_bank = 4};
  const auto water_at = [&](double depth) {
    SurveyedSection next = section;
    next.x = 1;
    const SectionTable table{interpolate_shapes({section, next}, Vector{0.5}, false)[0], 0,
                             Radius::hydraulic};
    const CrossSection<double> at{&table, {}, 1e-30, 0, {30, 15}};
    return std::pair{at.area_at(depth), at.water(at.area_at(depth))};
  };
  const double flowing = water_at(5).second.conveyance;
  section.storage = {{0, 100, 4}};
  const auto [area, stored] = water_at(3);
  EXPECT_NEAR(area, 160, 1e-6);
  EXPECT_NEAR(stored.live_area, 60, 1e-6);
  EXPECT_EQ(stored.conveyance, stored.channel_conveyance);
  EXPECT_NEAR(water_at(5).second.conveyance / flowing, 1, 0.005);
}

TEST(Sections, TheirSizeDoesNotGrowWithTheirPoints) {
  Random random{4};
  SurveyedSection section{.left_bank = 8000, .right_bank = 12'000};
  for (int i = 0; i <= 20'000; ++i)
    section.points.push_back(
        {0.05 * i, 3 - 3 * std::exp(-square(i / 1000.0 - 10)) + random.uniform(0, 0.1)});
  SurveyedSection next = section;
  next.x = 1;
  const SectionShape shape = interpolate_shapes({section, next}, Vector{0.5}, true)[0];
  EXPECT_LE(shape.channel.size() + shape.plains.size(), 100);
  double area = 0;
  for (const GroundPoint& point : section.points) area += 0.05 * (3.5 - point.elevation);
  const SectionTable table{shape, shape.own_bed(), Radius::hydraulic};
  EXPECT_NEAR(
      (CrossSection<double>{&table, {}, 1e-30, 0, {30, 15}}.area_at(3.5 - shape.own_bed())) / area,
      1, 0.002);
}

TEST(Sections, AFlatWaterSurfaceGetsItsShapeUnderIt) {
  const Scratch folder;
  const Settings laser = valley_in(folder,
                                   "x,station,elevation\n0,0,7\n0,4,5\n0,44,5.01\n0,48,7\n100,0,"
                                   "7\n100,4,5\n100,44,4.99\n100,48,7\n") +
                         Settings{{"channel.waterline", "5"},
                                  {"channel.bed", "2"},
                                  {"initial.level", "4"},
                                  {"time.end", "0.1"}};
  for (const auto& [shape, fullness] : {std::pair{"", 2.0 / 3}, {"1", 0.5}, {"4", 0.8}}) {
    const Result still = simulate(basin(laser + Settings{{"channel.shape", shape}}, folder.path));
    EXPECT_NEAR(still.mean_bed.value[100], 5 - 3 * fullness, 0.01) << shape;
    EXPECT_EQ(still.sections[0].lowest(), 2) << shape;
  }
}

TEST(Sections, ARectangleFlowsAlikeByEitherRoute) {
  const Settings wave{{"channel.width", "1 + 0.3*cos(6*x)"},
                      {"channel.bed", "0.2*sin(3*x)"},
                      {"channel.manning", "0.05"},
                      {"initial.level", "1 + 0.2*(x < 0.4)"},
                      {"time.end", "0.3"}};
  EXPECT_LT(
      relative_l1(
          simulate(basin(wave + Settings{{"channel.expansion", "0"}})).flow_of(Kind::discharge),
          simulate(basin(wave)).flow_of(Kind::discharge)),
      2e-3);
}

TEST(Sections, ContractionsAndExpansionsLoseTheirShareOfTheVelocityHead) {
  const Result flow = simulate(basin({{"channel.x_max", "300"},
                                      {"channel.width", "20 - 10*exp(-((x - 150)/30)^2)"},
                                      {"channel.contraction", "0.1"},
                                      {"channel.expansion", "0.3"},
                                      {"initial.state", "steady"},
                                      {"time.end", ""},
                                      {"left.type", "discharge"},
                                      {"left.discharge", "30"},
                                      {"right.type", "level"},
                                      {"right.level", "2"},
                                      {"output.gauges", "1, 150, 299"}}));
  const auto velocity_head = [&](int i) {
    return square(flow.flow_of(Kind::velocity)[i]) / (2 * gravity);
  };
  const auto head = [&](int i) { return flow.flow_of(Kind::level)[i] + velocity_head(i); };
  EXPECT_NEAR(head(0) - head(1), 0.1 * (velocity_head(1) - velocity_head(0)), 1e-4);
  EXPECT_NEAR(head(1) - head(2), 0.3 * (velocity_head(1) - velocity_head(2)), 1e-4);
}

TEST(Laterals, ASteadyFlowCarriesWhatHasJoinedIt) {
  const Result flow = simulate(basin({{"channel.x_max", "1000"},
                                      {"channel.cells", "50"},
                                      {"channel.width", "10"},
                                      {"channel.bed", "0.002*(1000 - x)"},
                                      {"channel.manning", "0.03"},
                                      {"initial.state", "steady"},
                                      {"time.end", "500"},
                                      {"left.type", "discharge"},
                                      {"left.discharge", "5"},
                                      {"right.type", "normal_depth"},
                                      {"right.slope", "0.002"},
                                      {"lateral.rain.x", "0, 1000"},
                                      {"lateral.rain.discharge", "2"},
                                      {"lateral.brook.x", "300"},
                                      {"lateral.brook.discharge", "4"},
                                      {"lateral.canal.x", "600, 800"},
                                      {"lateral.canal.discharge", "-3"}}));
  for (std::size_t i = 0; i < 50; ++i) {
    const double x = flow.x[i];
    EXPECT_NEAR(flow.flow_of(Kind::discharge)[i],
                5 + 0.002 * x + (x > 300 ? 4 : 0) - 3 * clamp_unit((x - 600) / 200), 1e-6)
        << x;
  }
}

TEST(Laterals, AWithdrawalTakesNoMoreThanThereIs) {
  const Result flow = simulate(basin({{"channel.cells", "20"},
                                      {"channel.manning", "0.02"},
                                      {"lateral.pump.x", "0.5"},
                                      {"lateral.pump.discharge", "-0.1"},
                                      {"time.end", "60"},
                                      {"output.times", "2, 60"}}));
  EXPECT_NEAR(mean(View{flow.flow_of(Kind::depth)}.first(20)), 0.8, 1e-9);
  EXPECT_NEAR(mean(View{flow.flow_of(Kind::depth)}.last(20)), 0.005, 0.005);
}

TEST(Sections, EveryKernelGivesTheScalarResult) {
  const Scratch folder;
  Random random{5};
  for (const char* cells : {"5", "200", "257", "531"}) {
    const Settings dam =
        valley_in(folder, random_sections({}, random)) +
        Settings{
            {"channel.cells", cells}, {"initial.level", "x < 300 ? 3.5 : 1"}, {"time.end", "60"}};
    const Result scalar = simulate(basin(dam + Settings{{"scheme.kernel", "scalar"}}, folder.path));
    for (const Kernel* kernel : usable_kernels()) {
      if (kernel == &find_kernel("scalar")) continue;
      const Result vector =
          simulate(basin(dam + Settings{{"scheme.kernel", kernel->name}}, folder.path));
      EXPECT_LT(relative_l1(vector.flow_of(Kind::discharge), scalar.flow_of(Kind::discharge)),
                1e-10)
          << kernel->name << ' ' << cells;
    }
  }
}

}  // namespace
}  // namespace thalweg
