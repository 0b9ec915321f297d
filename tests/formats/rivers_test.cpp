// Models of real rivers give the sections of the tables that were made from them.
#include "support/sections.hpp"

namespace thalweg {
namespace {

struct River {
  std::string folder;
  std::string file;
  Settings settings;
};

void expect_same_as_table(const River& river) {
  const fs::path folder = fs::path{THALWEG_SOURCE}.parent_path() / "shared/data" / river.folder;
  if (!fs::exists(folder)) GTEST_SKIP() << "the validation data is absent";
  Sources sources;
  const Deck deck =
      Deck::parse("channel.sections = original/" + river.file, folder / "a.ini", river.settings);
  Survey model = *sources.survey(deck);
  const Survey table =
      *sources.survey(Deck::parse("channel.sections = sections.csv", folder / "a.ini"));

  GeometryFile file = *sources.geometry_file(deck);
  const GeometryChoice choice{.reach = river.settings.empty() ? "" : river.settings[0].second,
                              .unit = find_unit("ft", Measure::length)};
  EXPECT_TRUE(rewrite_geometry(file, choice, model, sources.warnings) == file.bytes);
  for (const double shape : {double{NAN}, 2.0}) {
    Survey found = model;
    for (SurveyedSection& section : found) {
      section.shape = shape;
      section = section.with_bed(section.lowest() - 0.3).with_manning(0.04, 0.09);
    }
    const std::string copy = rewrite_geometry(file, choice, found, sources.warnings);
    EXPECT_TRUE(same_ground(read_geometry({file.format, "copy", copy}, choice, sources.warnings),
                            found, 2e-3, manning_rounding));
  }

  model.erase(model.begin(), std::ranges::find(model, table[0].name, &SurveyedSection::name));
  ASSERT_TRUE(same_ground(model, table, 2e-4));
  for (std::size_t k = 0; k < table.size(); ++k)
    EXPECT_NEAR(model[k].x - model[0].x, table[k].x, 1e-3);
}

TEST(Rivers, Alum) { expect_same_as_table({"alum", "ALUM 107.g01"}); }

TEST(Rivers, Baxter) {
  expect_same_as_table(
      {"baxter", "Baxter.g02", {{"channel.reach", "Lower Reach"}, {"channel.units", "ft"}}});
}

TEST(Rivers, Garonne) { expect_same_as_table({"garonne", "geometrie.geo"}); }

}  // namespace
}  // namespace thalweg
