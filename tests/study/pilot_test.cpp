#include "thalweg/study/pilot.hpp"

#include <gtest/gtest.h>

#include "thalweg/core/random.hpp"

namespace thalweg {
namespace {

using enum AxisShape::Kind;

TEST(Pilot, ItTakesEachValueOfAListAboutAsOften) {
  const std::vector<AxisShape> axes{{list, 3, 1}, {list, 4, 1}, {list, 25, 1}};
  std::array<int, 3> firsts{};
  std::array<int, 4> seconds{};
  for (const std::size_t member : pilot_members(axes)) {
    ++firsts.at(member / 100);
    ++seconds.at(member / 25 % 4);
  }
  EXPECT_EQ(firsts, (std::array{4, 4, 4}));
  EXPECT_EQ(seconds, (std::array{3, 3, 3, 3}));
}

TEST(Pilot, ASmallStudyIsRunWhole) {
  EXPECT_EQ(pilot_members({}), std::vector<std::size_t>{0});
  const std::vector<AxisShape> axes{{saltelli, 5, 3}};
  EXPECT_EQ(pilot_members(axes), (std::vector<std::size_t>{0, 1, 2, 3, 4}));
  EXPECT_EQ(forecast_total(Vector{1, 2}, 2).high, 3);
}

TEST(Pilot, ItsRangeHoldsTheTotalOfSkewedCosts) {
  Random random{1};
  int held = 0;
  for (int study = 0; study < 400; ++study) {
    Vector costs(400);
    for (double& cost : costs) cost = std::exp(0.7 * random.normal());
    const Forecast forecast = forecast_total(View{costs}.first(16), costs.size());
    held += forecast.low <= sum(costs) && sum(costs) <= forecast.high ? 1 : 0;
  }
  EXPECT_GE(held, 360);
  EXPECT_LT(held, 396);
}

}  // namespace
}  // namespace thalweg
