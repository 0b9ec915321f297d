// Warnings of lost crests and narrows, and of open ends; and silence on ordinary rivers.
#include "thalweg/setup/channel_warnings.hpp"

#include <random>

#include "support/sections.hpp"
#include "thalweg/setup/read_model.hpp"

namespace thalweg {
namespace {

class ChannelWarnings : public testing::Test {
 protected:
  std::set<std::string> of(const Settings& settings) const {
    const Settings river{
        {"channel.x_max", "2000"},   {"channel.width", "10"}, {"channel.bed", "10 - 0.001*x"},
        {"channel.manning", "0.03"}, {"initial.level", ""},   {"initial.state", "steady"},
        {"left.type", "discharge"},  {"left.discharge", "5"}, {"right.type", "open"}};
    const Deck deck = basin_deck(river + settings, folder.path);
    Sources sources;
    warn_of_channel(deck, sources, read_model(deck, sources, false, false));
    return sources.warnings;
  }

  const Scratch folder;
};

TEST_F(ChannelWarnings, NamesAThinWeirAndCellsThatKeepIt) {
  folder.write("bed.csv", "x,bed\n0,10\n1500,8.5\n1500,10\n1503,10\n1503,8.497\n2000,8\n");
  EXPECT_TRUE(
      warns(of({{"channel.bed", "bed.csv"}}), {"crest at x = 150", "1.5 m", "cells = 667"}));
  for (const char* cells : {"667", "668", "1000"})
    EXPECT_TRUE(of({{"channel.bed", "bed.csv"}, {"channel.cells", cells}}).empty());
  EXPECT_TRUE(warns(of({{"channel.bed", "10 - 0.001*x + exp(-(x - 700)^2)"}}), {"crest at x = "}));
}

TEST_F(ChannelWarnings, NamesANarrowing) {
  EXPECT_TRUE(warns(of({{"channel.width", "abs(x - 700) < 2 ? 4 : 10"}}),
                    {"channel.width", "narrowing to 4 m"}));
}

TEST_F(ChannelWarnings, NamesSectionsThatAreLost) {
  std::string table = "x,station,elevation\n";
  for (const auto& [x, width, rise] : std::vector<std::array<double, 3>>{{0, 10, 0},
                                                                         {498, 10, 0},
                                                                         {500, 10, 1},
                                                                         {502, 10, 0},
                                                                         {898, 10, 0},
                                                                         {900, 3, 0},
                                                                         {902, 10, 0},
                                                                         {2000, 10, 0}})
    table += fmt::format("{0},0,13\n{0},0,{2}\n{0},{1},{2}\n{0},{1},13\n", x, width,
                         10 - 0.001 * x + rise);
  folder.write("a.csv", table);
  const auto warnings =
      of({{"channel.sections", "a.csv"}, {"channel.bed", ""}, {"channel.width", ""}});
  EXPECT_TRUE(warns(warnings, {"channel.sections", "crest at x = 500"}));
  EXPECT_TRUE(warns(warnings, {"channel.sections", "narrowing to 3 m at x = 900"}));
  EXPECT_EQ(warnings.size(), 2U);
}

TEST_F(ChannelWarnings, NamesANarrowingThatEndsAtTheWaterline) {
  std::string table = "x,level,width\n";
  for (const int x : {0, 898, 900, 902, 2000})
    table += fmt::format("{0},{1},{2}\n{0},{3},20\n", x, 10 - 0.001 * x, x == 900 ? 6 : 20,
                         10.1 - 0.001 * x);
  folder.write("a.csv", table);
  EXPECT_TRUE(warns(of({{"channel.sections", "a.csv"}, {"channel.bed", ""}, {"channel.width", ""}}),
                    {"narrowing to 6 m at x = 900"}));
}

TEST_F(ChannelWarnings, RoughSurveysAndSmoothFormulasPass) {
  std::mt19937 engine{1};  // NOLINT(cert-*)
  std::normal_distribution<double> normal;
  for (const int spacing : {1, 4, 10, 25, 100}) {
    std::string table = "x,bed,width\n";
    for (int x = 0; x <= 2000; x += spacing) {
      const double width = 10 + normal(engine);
      table += fmt::format("{},{},{}\n", x, 10 - 0.001 * x + 0.15 * normal(engine), width);
    }
    folder.write("a.csv", table);
    EXPECT_EQ(of({{"channel.bed", "a.csv"}, {"channel.width", "a.csv"}}), std::set<std::string>{})
        << spacing;
  }
  for (const char* bed :
       {"100 - 0.05*x", "sin(x/7)", "exp(-((x - 700)/30)^2)", "x < 700 ? 3 : 0", "x < 700 ? 0 : 3"})
    EXPECT_EQ(of({{"channel.bed", bed}}), std::set<std::string>{}) << bed;
}

TEST_F(ChannelWarnings, AnOpenEndMattersOnlyInALongRunDownASlopeWithFriction) {
  const Settings day{{"time.end", "1 d"}};
  EXPECT_TRUE(warns(of(day), {"right.type = normal_depth", "right.slope = 0.001"}));
  for (const Override& change : Settings{{"time.end", "60"},
                                         {"time.end", ""},
                                         {"channel.bed", "0"},
                                         {"channel.manning", "0"},
                                         {"channel.bed", "-0.1*x"}})
    EXPECT_TRUE(of(day + Settings{change}).empty()) << change.first;
}

}  // namespace
}  // namespace thalweg
