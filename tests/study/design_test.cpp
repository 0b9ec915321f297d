// Sampled designs and tables of members.
#include <gtest/gtest.h>

#include <set>

#include "support/decks.hpp"
#include "thalweg/core/moments.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/study/sweep.hpp"

namespace thalweg {
namespace {

std::vector<FactorColumn> design_of(const std::string& lines, const std::string& table = "",
                                    const Settings& overrides = {}) {
  return Sweep{Deck::parse("[sweep]\n" + lines, "a.ini", overrides), table}.columns();
}

TEST(Design, EachStratumGetsOneSampleAndTheSeedDecidesWhere) {
  for (const std::string design : {"lhs", "sobol"}) {
    const std::string lines =
        "design = " + design +
        "\nsamples = 64\ntime.end = uniform(1 min, 124)\ntwin.noise = loguniform(1e-3, 1e-1)\n";
    const auto columns = design_of(lines);
    std::set<int> ends;
    std::set<int> noises;
    for (const double end : columns[0].numbers()) ends.insert(static_cast<int>(end));
    for (const double noise : columns[1].numbers())
      noises.insert(static_cast<int>(32 * std::log10(1e3 * noise)));
    EXPECT_EQ(std::tuple(ends.size(), *ends.begin(), *ends.rbegin()), std::tuple(64, 60, 123));
    EXPECT_EQ(std::tuple(noises.size(), *noises.begin(), *noises.rbegin()), std::tuple(64, 0, 63));
    EXPECT_EQ(columns[0].values, design_of(lines)[0].values);
    EXPECT_NE(columns[0].values, design_of(lines + "seed = 2\n")[0].values);
  }
}

TEST(Design, MoreSobolSamplesKeepTheFirst) {
  for (const std::string design : {"sobol", "saltelli"}) {
    const std::string lines =
        "design = " + design + "\ntime.end = uniform(1, 2)\ntwin.noise = uniform(0, 1)\n";
    const auto few = design_of(lines + "samples = 10\n")[1].values;
    const auto many = design_of(lines + "samples = 32\n")[1].values;
    EXPECT_EQ(few.size(), design == "sobol" ? 10 : 40);
    EXPECT_TRUE(std::equal(few.begin(), few.end(), many.begin()));
  }
}

TEST(Design, NormalAndWholeRangesHaveTheirMoments) {
  const auto columns = design_of(
      "samples = 1024\ntime.end = normal(10, 2)\ntwin.noise = normal(0, 1, 0, 9)\nchannel.cells = "
      "uniform(5, 8)\n");
  EXPECT_NEAR(Moments{columns[0].numbers()}.mean(), 10, 0.01);
  EXPECT_NEAR(Moments{columns[0].numbers()}.variance(), 4, 0.05);
  EXPECT_NEAR(Moments{columns[1].numbers()}.mean(), std::sqrt(2 / std::numbers::pi), 0.005);
  for (const char* cells : {"5", "6", "7", "8"})
    EXPECT_EQ(std::ranges::count(columns[2].values, cells), 256);
}

TEST(Design, BadRangesAreRefused) {
  for (const char* range : {"uniform(2, 1)", "loguniform(0, 1)", "normal(1, 0)", "uniform(1)",
                            "uniform(1, 2), 3", "normal(1, 1, 3, 2)"})
    EXPECT_TRUE(refuses([&] { design_of("samples = 8\ntime.end = " + std::string{range}); },
                        {"a.ini:3", "malformed"}));
  EXPECT_TRUE(
      refuses([] { design_of("samples = 8\ntwin.noise = normal(0, 1)"); }, {"a.ini:3", "bounds"}));
  EXPECT_TRUE(refuses([] { design_of("twin.noise = uniform(0, 1)"); }, {"sweep.samples"}));
  EXPECT_TRUE(
      refuses([] { design_of("samples = 8\ntwin.noise = 0, 1"); }, {"a.ini:2", "no range"}));
  EXPECT_TRUE(refuses([] { design_of("sampels = 8"); }, {"did you mean sweep.samples"}));
}

TEST(Design, ATableOfMembersIsCrossedWithLists) {
  using Texts = std::vector<std::string>;
  for (const char* table : {"name,time.end (min),channel.bed\na,0.5,\"max(0, x)\"\nb,2,\n",
                            "\xEF\xBB\xBF# Runs\r\nName;Time.End "
                            "[min];channel.bed;\r\na;0,5;max(0, x);\r\n\r\nb;2\r\n"}) {
    const auto columns = design_of("table = m.csv\ntwin.seed = 1..2", table);
    EXPECT_EQ(columns[0].values, (Texts{"30", "30", "120", "120"}));
    EXPECT_EQ(columns[1].values, (Texts{"max(0, x)", "max(0, x)", "0", "0"}));
    EXPECT_EQ(design_of("table = m.csv", table, {{"time.end", "1"}}).size(), 1);
  }
}

TEST(Design, ABadTableOfMembersNamesItsLine) {
  const auto read = [](const char* table) {
    return [=] { design_of("table = m.csv\ntwin.seed = 1..2", table); };
  };
  EXPECT_TRUE(refuses(read("twin.nois\n1\n"), {"m.csv:1", "twin.noise"}));
  EXPECT_TRUE(refuses(read("twin.noise\n1\n-1\n"), {"m.csv:3", "twin.noise"}));
  EXPECT_TRUE(refuses(read("name,channel.bed\na,max(0, x)\n"), {"m.csv:2", "quote"}));
  EXPECT_TRUE(refuses(read("note,time.end\na,\"1,250\"\n"), {"m.csv:2", "decimal = point"}));
  EXPECT_TRUE(refuses(read("twin.seed\n1\n"), {"a.ini:3", "also a column"}));
  EXPECT_TRUE(refuses(read("twin.noise\n"), {"m.csv:1", "a row per member"}));
}

}  // namespace
}  // namespace thalweg
