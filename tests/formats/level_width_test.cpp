// Widths against levels, from noisy pairs.
#include "thalweg/formats/level_width.hpp"

#include <gtest/gtest.h>

#include <random>

#include "thalweg/core/vectors.hpp"

namespace thalweg {
namespace {

double true_width(double level) { return 200 + 10 * level + 300 * std::max(0.0, level - 4); }

std::vector<LevelWidth> observed(int count, double noise, unsigned seed) {
  std::mt19937 engine{seed};
  std::uniform_real_distribution<double> share;
  std::normal_distribution<double> normal;
  std::vector<LevelWidth> seen;
  for (int k = 0; k < count; ++k) {
    const double level = 6 * std::pow(share(engine), 2);  // Floods are rare.
    seen.push_back(
        {level + noise * normal(engine), true_width(level) * (1 + noise * normal(engine))});
  }
  return seen;
}

TEST(LevelWidth, CleanWidthsAreKept) {
  for (const LevelWidth& pair : fit_widths(observed(40, 0, 1)))
    EXPECT_NEAR(pair.width, true_width(pair.level), 1e-9);
}

TEST(LevelWidth, NoisyWidthsRiseAndAreNearTheTruth) {
  Vector lowest;
  Vector all;
  for (unsigned seed = 0; seed < 50; ++seed) {
    const std::vector<LevelWidth> fitted = fit_widths(observed(100, 0.1, seed));
    EXPECT_TRUE(std::ranges::is_sorted(fitted, {}, &LevelWidth::width));
    lowest.push_back(fitted[0].width / true_width(0) - 1);
    for (const LevelWidth& pair : fitted) all.push_back(pair.width / true_width(pair.level) - 1);
  }
  EXPECT_LT(rms(lowest), 0.04);
  EXPECT_LT(rms(all), 0.07);
}

TEST(LevelWidth, TheLowestWidthIsNoOutlier) {
  for (const double noise : {0.0, 0.03}) {
    for (const double wrong : {20.0, 900.0}) {
      std::vector<LevelWidth> seen = observed(30, noise, 2);
      std::ranges::min_element(seen, {}, &LevelWidth::level)->width = wrong;
      EXPECT_NEAR(fit_widths(seen)[0].width, 200, 10);
    }
  }
}

TEST(LevelWidth, OnlyALevelFarBelowTheRestIsRemoved) {
  std::vector<LevelWidth> seen = observed(30, 0.03, 3);
  EXPECT_EQ(remove_false_levels(seen), 0U);
  seen.push_back({-20, 200});
  EXPECT_EQ(remove_false_levels(seen), 1U);
  EXPECT_GT(seen[0].level, -1);
}

TEST(LevelWidth, TheSectionIsFlatAtItsWaterline) {
  const SurveyedSection section = symmetric_section(5, fit_widths({{12, 30}, {11, 22}, {10, 26}}));
  ASSERT_EQ(section.points.size(), 6U);
  EXPECT_EQ(section.points[2].station, -12);  // The two that fall are pooled.
  EXPECT_EQ(section.points[section.right_bank].station, 15);
  EXPECT_EQ(section.waterline, 10);
  EXPECT_TRUE(section.is_flat_under_water());
}

TEST(LevelWidth, ASectionThatWidensAbruptlyHasBanksThere) {
  const SurveyedSection section =
      symmetric_section(0, {{10, 100}, {11, 104}, {12, 110}, {12.5, 400}, {13, 450}});
  EXPECT_EQ(section.points[section.left_bank].station, -55);
  EXPECT_EQ(section.points[section.right_bank].station, 55);
  EXPECT_EQ(section.points[section.right_bank].elevation, 12);
}

}  // namespace
}  // namespace thalweg
