// HEC-RAS geometry: what is read, what is refused, and what a copy keeps.
#include "support/sections.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

class HecRas : public testing::Test {
 protected:
  GeometryFile file() const { return {GeometryFormat::hec_ras, "creek.g01", text, project}; }
  Survey read() { return read_geometry(file(), choice, warnings); }
  std::string rewrite(const Survey& found) {
    return rewrite_geometry(file(), choice, found, warnings);
  }
  testing::AssertionResult refuses_edit(std::string_view from, std::string_view to,
                                        const std::vector<std::string>& parts) {
    text = edited(section_sample("creek.g01"), from, to);
    return refuses([&] { read(); }, parts);
  }

  std::string text = section_sample("creek.g01");
  std::string project = "Proj Title=Creek\r\nSI Units\r\n";
  GeometryChoice choice;
  std::set<std::string> warnings;
};

TEST_F(HecRas, ReadsGroundBanksRoughnessAndLosses) {
  const Survey survey = read();
  ASSERT_EQ(survey.size(), 3U);
  EXPECT_EQ(survey[0].name + " " + survey[1].name, "300 200.*");
  EXPECT_EQ(survey[1].x, 100);
  EXPECT_EQ(survey[2].x, 300);
  const SurveyedSection& first = survey[0];
  ASSERT_EQ(first.points.size(), 9U);  // With one at the left bank, and one where n changes.
  EXPECT_EQ(first.points[7].station, 1000.125);
  EXPECT_EQ(first.points[7].elevation, 105.1235);
  EXPECT_EQ(first.points[first.left_bank].station, 25);
  EXPECT_EQ(first.points[first.left_bank].elevation, 104);
  EXPECT_EQ(ground_at(first, 9).manning, 0.06);
  EXPECT_EQ(ground_at(first, 11).manning, 0.035);
  EXPECT_EQ(ground_at(first, 61).manning, 0.08);
  EXPECT_EQ(first.contraction, 0.1);
  EXPECT_EQ(first.expansion, 0.3);
  EXPECT_TRUE(std::isnan(survey[2].expansion));
}

TEST_F(HecRas, WallsAtTheBanksBelongToTheChannel) {
  const SurveyedSection walled = read()[1];
  EXPECT_EQ(walled.left_bank, 1U);
  EXPECT_EQ(walled.right_bank, 4U);
  for (const int i : {1, 2, 3}) EXPECT_EQ(walled.points[i].manning, 0.035);
}

TEST_F(HecRas, ReadsBothFormsOfIneffectiveAreas) {
  const Survey survey = read();
  const auto values = [](const SurveyedSection& section) {
    Vector all;
    for (const StorageArea& area : section.storage)
      all.insert(all.end(), {area.from, area.to, area.until_level});
    return all;
  };
  EXPECT_EQ(values(survey[0]), (Vector{500, 1010.125, 107.25}));
  EXPECT_EQ(values(survey[2]), (Vector{0, 10, 106, 70, 80, HUGE_VAL}));
}

TEST_F(HecRas, NamesAllThatIsNotModelled) {
  text = edited(text, "Node Name=Mill Lane\n",
                "Type RM Length L Ch R = 2 ,240,,,\nType RM Length L Ch R = 5 ,230,,,\nType RM "
                "Length L Ch R = 6 ,220,,,\n");
  read();
  for (const auto& [kind, name] : Settings{{"bridges", "'250' (after x = 0)"},
                                           {"culverts", "240"},
                                           {"inline weirs", "230"},
                                           {"lateral weirs", "220"},
                                           {"junctions", "Fork"},
                                           {"storage", "Pond"}})
    EXPECT_TRUE(warns(warnings, {kind, name}));
  EXPECT_EQ(warnings.size(), 6U);
}

TEST_F(HecRas, TakesItsUnitFromTheProjectOrTheDeck) {
  project = "English Units\n";
  EXPECT_DOUBLE_EQ(read()[2].x, 91.44);
  EXPECT_EQ(read()[2].points[1].manning, 0.035);
  project = "PROJCS[\"a map's projection\"]";
  EXPECT_TRUE(refuses([&] { read(); }, {"feet or metres", "creek.prj", "channel.units"}));
  choice.unit = find_unit("ft", Measure::length);
  EXPECT_DOUBLE_EQ(read()[2].lowest(), 98 * 0.3048);
  project = "SI Units";
  EXPECT_TRUE(refuses([&] { read(); }, {"differs", "SI Units"}));
}

TEST_F(HecRas, AsksWhichReach) {
  text +=
      edited(edited(text.substr(text.find("River Reach=")), "Upper", "Lower"), "90,100", "90,700");
  EXPECT_TRUE(refuses([&] { read(); }, {"2 reaches", "'Creek, Upper'; 'Creek, Lower'"}));
  for (const char* name : {"lower", "Creek,Lower"}) {
    choice.reach = name;
    EXPECT_EQ(read()[1].x, 700);
  }
  choice.reach = "Creek";
  EXPECT_TRUE(refuses([&] { read(); }, {"more than one"}));
  choice.reach = "Middle";
  EXPECT_TRUE(refuses([&] { read(); }, {"no reach 'Middle'"}));
}

TEST_F(HecRas, RefusesWithLineAndCause) {
  EXPECT_TRUE(refuses_edit("      45     100", "      15     100", {"creek.g01:13:", "cross"}));
  EXPECT_TRUE(
      refuses_edit("      45     100", "      4S     100", {":13:", "'4S' is not a number"}));
  EXPECT_TRUE(refuses_edit("Elev= 7", "Elev= 8", {":12:", "fewer"}));
  EXPECT_TRUE(refuses_edit("Elev= 7", "Elev= 5", {":12:", "more"}));
  EXPECT_TRUE(refuses_edit("Elev= 7", "Elev= 1e9", {":12:", "up to 100000"}));
  EXPECT_TRUE(refuses_edit("Sta=25,60", "Sta=60,25", {":8:", "no width"}));
  EXPECT_TRUE(refuses_edit("90,100,110", "0,0,0", {":8:", "no channel length"}));
  EXPECT_TRUE(refuses_edit(",200.*", ",400.*", {":27:", "out of order"}));
  EXPECT_TRUE(refuses_edit("     .08", "    -.08", {":16:", "n must"}));
  EXPECT_TRUE(refuses_edit("Type RM", "Type\u00A0RM", {":12:", "no cross-section"}));
  EXPECT_TRUE(refuses_edit("END DESCRIPTION:", "", {":9:", "no end"}));
  EXPECT_TRUE(refuses_edit(
      "Elev= 5 \n       0     108      20     103      40      98      60     103      80     108",
      "Elev= 1 \n       0     108", {":39:", "only one point"}));
}

TEST_F(HecRas, ACopyChangesOnlyWhatWasFound) {
  replace_all(text, "\n", "\r\n");
  Survey found = read();
  EXPECT_EQ(rewrite(found), text);
  found = {found[2].with_bed(97.25).with_manning(0.041, 0.07)};
  std::string expected = edited(text, "      40      98", "      40   97.25");
  expected.replace(expected.rfind(".035"), 4, ".041");
  EXPECT_EQ(rewrite(found), expected);
}

TEST_F(HecRas, ACopyReadsBack) {
  for (const char* units : {"SI Units", "English Units"}) {
    for (const double shape : {double{NAN}, 2.0}) {
      project = units;
      text = section_sample("creek.g01");
      Survey found = read();
      for (SurveyedSection& section : found) {
        section.shape = shape;
        section.waterline = section.lowest() + 0.7;
        section = section.with_bed(section.lowest() - 0.4321).with_manning(0.0287, 0.09);
      }
      text = rewrite(found);
      EXPECT_TRUE(same_ground(read(), found, 1e-3, manning_rounding)) << text;
      EXPECT_NE(text.find("      20   105.0"), std::string::npos);
    }
  }
}

TEST_F(HecRas, ACopyGainsTheNThatItLacked) {
  text = edited(text,
                "#Mann= 3 , 0 , 0 \n       0     .06       0      20    .035       0      60     "
                ".08       0\nLevee",
                "Levee");
  const SurveyedSection found = read()[1].with_manning(0.03, 0.1);
  text = rewrite({found});
  EXPECT_TRUE(same_ground({read()[1]}, {found}, 1e-9));
  EXPECT_EQ(read()[1].floodplain_manning(), 0.1);
}

TEST_F(HecRas, ACopyStaysWithin500Points) {
  std::string block = "Elev= 490 ";
  for (int i = 0; i < 490; ++i)
    block += fmt::format("{}{:8}{:8}", i % 5 == 0 ? "\n" : "", i < 2 ? 20 * i : 58 + i,
                         i == 1 || i == 2 ? 103 : 108);
  text = edited(
      text,
      "Elev= 5 \n       0     108      20     103      40      98      60     103      80     108",
      block);
  const SurveyedSection found = read()[2].with_bed(100);
  text = rewrite({found});
  EXPECT_EQ(read()[2].points.size(), 500U);
  EXPECT_EQ(read()[2].lowest(), 100);
  EXPECT_TRUE(same_ground({read()[2]}, {found}, 0.1));
  EXPECT_TRUE(warns(warnings, {"section '0'", "500"}));
}

}  // namespace
}  // namespace thalweg
