// Flows with a closed form, tested from their formulas.
#include <numbers>

#include "support/decks.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

template <class Exact>
double depth_error(const Settings& settings, Exact exact) {
  const Result flow = simulate(basin(settings));
  Vector depths = flow.x;
  for (double& x : depths) x = exact(x);
  return relative_l1(flow.flow_of(Kind::depth), depths);
}

class EveryLimiter : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Exact, EveryLimiter, testing::Values("smooth", "superbee"));

/// The depth in the fan of a dam break, at x / t = speed.
double fan_depth(double upstream, double speed) {
  return min(upstream, square(max(2 * celerity(upstream) - speed, 0.0)) / (9 * gravity));
}

TEST_P(EveryLimiter, RitterDamBreakAtAnyScale) {
  for (const double depth : {0.005, 10.0}) {
    const double time = 1.3 / celerity(depth);
    EXPECT_LT(depth_error({{"channel.x_max", "10"},
                           {"initial.level", fmt::format("x < 5 ? {} : 0", depth)},
                           {"time.end", fmt::format("{}", time)},
                           {"scheme.limiter", GetParam()}},
                          [&](double x) { return fan_depth(depth, (x - 5) / time); }),
              0.01);
  }
}

TEST_P(EveryLimiter, StokerDamBreak) {
  constexpr double high = 0.005;
  constexpr double low = 0.001;
  const auto velocity_at = [&](double h) { return 2 * (celerity(high) - celerity(h)); };
  double below = low;
  double above = high;
  for (int i = 0; i < 60; ++i) {
    const double h = 0.5 * (below + above);
    (velocity_at(h) > (h - low) * sqrt(gravity * (h + low) / (2 * h * low)) ? below : above) = h;
  }
  const double bore_speed = below * velocity_at(below) / (below - low);
  EXPECT_LT(depth_error({{"channel.x_max", "10"},
                         {"initial.level", "x < 5 ? 0.005 : 0.001"},
                         {"time.end", "6"},
                         {"scheme.limiter", GetParam()}},
                        [&](double x) {
                          return (x - 5) / 6 > bore_speed
                                     ? low
                                     : max(below, fan_depth(high, (x - 5) / 6));
                        }),
            0.005);
}

TEST_P(EveryLimiter, ThackerBowlAfterAPeriod) {
  EXPECT_LT(depth_error({{"channel.x_max", "4"},
                         {"channel.bed", "0.5*((x - 2)^2 - 1)"},
                         {"initial.level", "0.875 - 0.5*x"},
                         {"time.end", fmt::format("{}", 2 * std::numbers::pi / sqrt(gravity))},
                         {"scheme.limiter", GetParam()}},
                        [](double x) { return max(0.5 * (1 - square(x - 1.5)), 0.0); }),
            0.03);
}

TEST(Exact, SubcriticalFlowOverABumpFromRestInBothDirections) {
  const auto exact = [](double x) {
    const double head =
        2 + square(4.42 / 2) / (2 * gravity) - max(0.2 - 0.05 * square(x - 12.5), 0.0);
    double h = 2;
    for (int i = 0; i < 200; ++i) h = head - square(4.42 / h) / (2 * gravity);
    return h;
  };
  const Settings bump{{"channel.x_max", "25"},
                      {"channel.bed", "max(0, 0.2 - 0.05*(x - 12.5)^2)"},
                      {"initial.level", "2"},
                      {"time.end", "400"}};
  EXPECT_LT(depth_error(bump + Settings{{"left.type", "discharge"},
                                        {"left.discharge", "4.42"},
                                        {"right.type", "level"},
                                        {"right.level", "2"}},
                        exact),
            1e-5);
  EXPECT_LT(depth_error(bump + Settings{{"right.type", "discharge"},
                                        {"right.discharge", "-4.42"},
                                        {"left.type", "level"},
                                        {"left.level", "2"}},
                        exact),
            1e-5);
}

TEST(Exact, SecondOrderOverABedWithWidthAndFriction) {
  const auto depths = [](int cells) {
    return simulate(basin({{"channel.cells", std::to_string(cells)},
                           {"channel.bed", "0.3*sin(pi*x)^2"},
                           {"channel.width", "1 + 0.3*cos(2*pi*x)"},
                           {"channel.manning", "0.1"},
                           {"initial.level", "1 + 0.1*exp(-80*(x - 0.5)^2)"},
                           {"initial.velocity", "0.5*exp(-80*(x - 0.5)^2)"},
                           {"time.end", "0.05"}}))
        .flow_of(Kind::depth);
  };
  const auto change_on_halving = [&](int cells) {
    const Vector fine = depths(2 * cells);
    Vector averaged;
    for (int i = 0; i < 2 * cells; i += 2) averaged.push_back(0.5 * (fine[i] + fine[i + 1]));
    return relative_l1(depths(cells), averaged);
  };
  for (const int cells : {100, 400, 1600})
    EXPECT_GT(std::log2(change_on_halving(cells) / change_on_halving(2 * cells)), 1.8) << cells;
}

}  // namespace
}  // namespace thalweg
