// Mascaret geometry: what is read, what is refused, and what a copy keeps.
#include "support/sections.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

class Mascaret : public testing::Test {
 protected:
  GeometryFile file() const { return {GeometryFormat::mascaret, "creek.geo", text}; }
  Survey read() { return read_geometry(file(), choice, warnings); }
  std::string rewrite(const Survey& found) {
    return rewrite_geometry(file(), choice, found, warnings);
  }

  std::string text = section_sample("creek.geo");
  GeometryChoice choice;
  std::set<std::string> warnings;
};

TEST_F(Mascaret, ReadsItsOwnXAndZones) {
  text = "\xEF\xBB\xBF" + edited(edited(text, "P2", "Pont_\xE9"), "1400.0", "1.4D3");
  const Survey survey = read();
  ASSERT_EQ(survey.size(), 2U);
  EXPECT_EQ(survey[1].name, "Pont_é");
  EXPECT_EQ(survey[1].x, 1400);
  EXPECT_EQ(survey[0].left_bank, 1U);
  EXPECT_EQ(survey[0].right_bank, 4U);
  EXPECT_TRUE(std::isnan(survey[0].channel_manning()));
  EXPECT_TRUE(warnings.empty());
  EXPECT_EQ(rewrite(survey), text);
}

TEST_F(Mascaret, AsksWhichReach) {
  text += "PROFIL Side S1 0\n0 1\n5 1\nPROFIL Side S2 9\n0 1\n5 1";
  EXPECT_TRUE(refuses([&] { read(); }, {"'Main'; 'Side'"}));
  choice.reach = "side";
  EXPECT_EQ(read()[1].x, 9);
  EXPECT_TRUE(warns(warnings, {"junctions", "'Main'"}));
}

TEST_F(Mascaret, RefusesWithLineAndCause) {
  for (const auto& [from, to, line, cause] : std::vector<std::array<std::string, 4>>{
           {"35.0 10.2", "35,0 10,2", ":6:", "decimal points"},
           {"10.2 B", "10.2 X", ":6:", "B or T"},
           {"1400.0", "900.0", ":9:", "out of order"},
           {"P2 1400.0", "1400.0", ":9:", "PROFIL reach name x"},
           {"PROFIL Main P2", "PROFIL Main P 1200\n0 1 B\nPROFIL Main P2", ":9:", "only one point"},
           {"PROFIL Main P2", "PROFIL Main P 1200\n0 1 T\n1 1 T\nPROFIL Main P2",
            ":9:", "no width"}}) {
    text = edited(section_sample("creek.geo"), from, to);
    EXPECT_TRUE(refuses([&] { read(); }, {line, cause}));
  }
  text = "PROFIL Main P1 0\n0 1\n1 1\n";
  EXPECT_TRUE(refuses([&] { read(); }, {":1:", "only one section"}));
}

TEST_F(Mascaret, ASlightStepBackIsAWallAndKeepsItsText) {
  text = edited(text, "35.0 10.2", "24.95 10.2");
  const Survey survey = read();
  EXPECT_EQ(survey[0].points[3].station, 25);
  EXPECT_TRUE(warns(warnings, {"creek.geo:6", "0.05 m", "wall"}));
  EXPECT_EQ(rewrite(survey), text);
}

TEST_F(Mascaret, AnOverhangIsAWallToo) {
  text = edited(text, "35.0 10.2", "22.0 10.2");
  EXPECT_EQ(read()[0].points[3].station, 25);
  EXPECT_TRUE(warns(warnings, {"creek.geo:6", "3 m", "wall"}));
}

TEST_F(Mascaret, ACopyChangesOnlyTheBed) {
  replace_all(text, "\n", "\r\n");
  EXPECT_EQ(rewrite({read()[0].with_bed(9)}),
            edited(text, "25.0 10.00 B\r\n35.0 10.2 B\r\n",
                   "25.0 9.0 B\r\n35.0 9.3 B\r\n38.913 12.0 B\r\n"));
}

TEST_F(Mascaret, ANewBedReadsBackAndHasCoordinates) {
  Survey found = read();
  found[0].shape = 4;
  for (SurveyedSection& section : found) section = section.with_bed(9);
  text = rewrite(found);
  EXPECT_TRUE(same_ground(read(), found, 1e-3));
  EXPECT_NE(text.find("\n25.0 9.65 B 125.000 500.000\n"), std::string::npos) << text;
}

}  // namespace
}  // namespace thalweg
