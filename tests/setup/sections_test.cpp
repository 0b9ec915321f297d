// Sections and side inflows in a deck: their tables, their keys, and their form in results.
#include "support/sections.hpp"

#include "thalweg/results/results.hpp"
#include "thalweg/setup/canonical.hpp"
#include "thalweg/setup/model_copy.hpp"
#include "thalweg/setup/read_problem.hpp"

namespace thalweg {
namespace {

class Sections : public testing::Test {
 protected:
  Deck deck(const Settings& settings) const {
    return Deck::parse("", folder.path / "a.ini", settings);
  }
  Survey read(const std::string& text, const Settings& settings = {}) {
    folder.write("a.csv", text);
    sources = {};
    return *sources.survey(deck(settings + Settings{{"channel.sections", "a.csv"}}));
  }

  const std::string points = section_sample("points.csv");
  const Scratch folder;
  Sources sources;
};

TEST_F(Sections, ZonesAndBanksSayTheSame) {
  const Survey zoned = read(points);
  EXPECT_EQ(zoned[1].name, "B");
  EXPECT_EQ(zoned[1].left_bank, 1U);
  EXPECT_EQ(zoned[1].right_bank, 3U);
  EXPECT_DOUBLE_EQ(zoned[1].floodplain_manning(), 0.07);
  const Survey banked = read(
      "x "
      "(km);station_cm;Z;n;bank\n0;0;4;0,06;\n0;2000;2;0,03;1\n0;2550;0;;\n0;3000;;;\n0;4000;2,5;0,"
      "08;1\n0;6000;4;;\n"
      "0,4;0;3,6;0,06;0\n0,4;2000;1,6;0,03;1\n0,4;3000;-0,4;0,03;0\n0,4;4000;1,6;0,08;1\n0,4;6000;"
      "3,6;;0\n",
      {{"table.elevation_offset", "10"}});
  EXPECT_TRUE(same_ground(zoned, banked, 1e-12));
  EXPECT_EQ(banked[1].x, 400);
  EXPECT_EQ(read("x,station,elevation\n0,0,1\n0,1,0\n0,2,1\n5,0,1\n5,2,1\n")[0].right_bank, 2U);
}

TEST_F(Sections, RefusesWithLineAndCause) {
  for (const auto& [from, to, line, cause] : std::vector<std::array<std::string, 4>>{
           {"25.5", "15", "a.csv:4:", "cross"},
           {"B,400,0,", "C,300,0,1,0.1,channel\nB,400,0,", ":7:", "only one point"},
           {"B,400,0,", "C,500,0,1,0.1,channel\nC,500,1,1,0.1,right\nB,400,0,",
            ":9:", "out of order"},
           {"B,400,0,", "C,300,0,1,0.1,left\nC,300,1,1,0.1,right\nB,400,0,", ":7:", "no width"},
           {"B,400,0,", "C,0,70,", ":7:", "both at x = 0"},
           {"A,0,25.5", "A,,25.5", ":4:", "no x"},
           {"10,0.03,channel", "10,0.03,left", ":4:", "follows zone channel"},
           {"10,0.03,channel", "10,0.03,middle", ":4:", "left, channel or right"},
           {"10,0.03", "10,30", ":4:", "Strickler"},
           {"station", "across", ":1:", "station = across"}})
    EXPECT_TRUE(refuses([&, text = edited(points, from, to)] { read(text); }, {line, cause}));
  EXPECT_TRUE(refuses([&] { read(points.substr(0, points.find("B,"))); }, {"only one section"}));
  EXPECT_TRUE(refuses([&] { read("x,station,elevation,bank\n0,0,1,1\n0,1,1,0\n"); },
                      {":2:", "2 bank points"}));
  EXPECT_TRUE(refuses([&] { read("x,level,width\n0,1,5\n1,1,-5\n"); }, {":3:", "zero or more"}));
  EXPECT_TRUE(refuses(
      [&] {
        sources.survey(deck({{"channel.sections", "a.g01.hdf"}}));
      },
      {".g01"}));
}

TEST_F(Sections, LevelsAndWidthsComeInAnyOrder) {
  const Survey survey = read(section_sample("widths.csv"));
  ASSERT_EQ(survey.size(), 2U);
  EXPECT_EQ(survey[0].waterline, 11);
  EXPECT_EQ(survey[1].waterline, 10.6);
}

TEST_F(Sections, OtherRanksNeedNoFiles) {
  folder.write("c.prj", "SI Units\n");
  for (const auto& [name, sample] :
       Settings{{"a.csv", "points.csv"}, {"geometrie", "creek.geo"}, {"c.g01", "creek.g01"}}) {
    const fs::path file = folder.write(name, section_sample(sample));
    const Deck own = deck({{"channel.sections", name}});
    const auto survey = sources.survey(own);
    EXPECT_EQ(sources.survey(own), survey);
    fs::remove(file);
    Sources other;
    other.import_tables(decode(encode(sources.export_tables())));
    EXPECT_TRUE(same_ground(*other.survey(own), *survey, 0));
    EXPECT_EQ(other.survey(own)->back().name, survey->back().name);
  }
}

TEST_F(Sections, TheDigestFollowsTheValuesAlone) {
  const auto digest = [&](const std::string& text) {
    read(text);
    return canonical_value(deck({}), {"channel.sections", "a.csv"}, sources);
  };
  EXPECT_EQ(digest(points), digest(edited(points, "25.5", "2.55e1")));
  EXPECT_NE(digest(points), digest(edited(points, "25.5", "25.6")));
  EXPECT_NE(digest(points), digest(edited(points, "12,0.03,channel", "12,0.03,left")));
}

TEST_F(Sections, FoundSectionsSurviveStorageAndReadBack) {
  folder.write("c.g01", section_sample("creek.g01"));
  const Deck own = deck({{"channel.sections", "c.g01"}, {"channel.units", "m"}});
  Result result{.sections = *sources.survey(own)};
  result.sections[0].waterline = 103;
  add_geometry_file(own, sources, result);
  const Result stored = to_result(decode(encode(to_record(result))));
  EXPECT_EQ(stored.geometry_name, "c.g01");
  EXPECT_EQ(stored.geometry_file, section_sample("creek.g01"));
  write_sections_csv(folder.path / "sections.csv", stored);
  const Survey back = *sources.survey(deck({{"channel.sections", "sections.csv"}}));
  EXPECT_TRUE(same_ground(back, result.sections, 1e-12));
  EXPECT_EQ(back[1].name, "200.*");
  EXPECT_EQ(back[0].waterline, 103);
  EXPECT_EQ(back[1].contraction, 0.3);
  ASSERT_EQ(back[2].storage.size(), 2U);
  EXPECT_EQ(back[2].storage[0].to, 10);
  EXPECT_EQ(back[2].storage[1].until_level, HUGE_VAL);
}

TEST_F(Sections, WidePlacesOfALaserSurveyAreGuessedShallow) {
  folder.write("a.csv",
               "x,station,elevation\n0,0,9\n0,40,9\n100,0,9\n100,40,9\n200,0,9\n200,80,9\n"
               "400,0,9\n400,80,9\n500,0,9\n500,160,9\n600,0,9\n600,160,9\n");
  const Model model = read_problem(deck({{"channel.sections", "a.csv"},
                                         {"channel.cells", "6"},
                                         {"channel.shape", "2"},
                                         {"channel.manning", "0.03"},
                                         {"initial.level", "9"},
                                         {"left.type", "wall"},
                                         {"right.type", "wall"},
                                         {"time.end", "1"}}),
                                   sources, Task::simulate)
                          .model;
  EXPECT_NEAR(9 - model.bed[2], 2, 1e-6);
  EXPECT_NEAR(9 - model.bed[0], 2 * std::pow(2, 0.6), 1e-6);
  EXPECT_NEAR(9 - model.bed[5], 2 / std::pow(2, 0.6), 1e-6);
}

TEST_F(Sections, NewKeysFindTheirColumns) {
  folder.write("p.csv",
               "x,n,floodplain_manning,waterline_cm,side_slope "
               "(-),contraction,expansion\n0,0.03,0.08,250,2,0.1,0.3\n");
  folder.write("q.csv", "x,t,level,n,Q\n0,0,7,0.05,4\n");
  for (const auto& [key, file, value] : std::vector<std::tuple<std::string, std::string, double>>{
           {"channel.manning", "p.csv", 0.03},
           {"channel.floodplain_manning", "p.csv", 0.08},
           {"channel.waterline", "p.csv", 2.5},
           {"channel.side_slope", "p.csv", 2},
           {"channel.contraction", "p.csv", 0.1},
           {"channel.expansion", "p.csv", 0.3},
           {"twin.floodplain_manning", "q.csv", 0.05},
           {"channel.waterline", "q.csv", 7},
           {"lateral.a.discharge", "q.csv", 4},
           {"lateral.a.true_discharge", "q.csv", 4}})
    EXPECT_EQ(sources.table_curve(deck({}), {key, file})->values, Vector{value}) << key;
}

TEST_F(Sections, LateralsAndDefaultsInTheResolvedDeck) {
  const Deck own = Deck::parse(
      "[channel]\nsections = a.csv\n[Lateral Mill Brook]\nx = 1 km, 2 "
      "km\n[sweep]\nlateral.drain.discharge = -1, -2\n",
      "a.ini", Settings{{"lateral.a.x", "5"}});
  const std::string text = own.resolved_text();
  for (const Deck& same : {own, Deck::parse(text, "a.ini")}) {
    EXPECT_EQ(same.names_of("lateral"), (std::vector<std::string>{"a", "drain", "mill brook"}));
    EXPECT_EQ(same.get("lateral.mill brook.x").list(), (Vector{1000, 2000}));
  }
  for (const char* key : {"\nwidth =", "\nbed =", "\nx_min ="})
    EXPECT_EQ(text.find(key), std::string::npos);
  EXPECT_TRUE(refuses([&] { own.get("lateral.a.discharge"); }, {"under [lateral a]"}));
  EXPECT_TRUE(refuses([] { Deck::parse("[lateral]\nx = 1\n", "a.ini"); }, {"[lateral NAME]"}));
}

TEST_F(Sections, ANoisyWaterSurfaceIsFlatButAShallowChannelIsNot) {
  SurveyedSection section{.points = {{0, 2}}, .waterline = 0};
  for (int k = 1; k < 30; ++k)
    section.points.push_back({1.0 * k, k == 9 ? -0.35 : 0.08 * std::sin(k * k)});
  section.points.push_back({30, 2});
  section.right_bank = 30;
  EXPECT_TRUE(section.is_flat_under_water());
  for (int k = 1; k < 30; ++k) section.points[k].elevation = 0.35 * (std::abs(k - 15) / 14.0 - 1);
  EXPECT_FALSE(section.is_flat_under_water());
}

}  // namespace
}  // namespace thalweg
