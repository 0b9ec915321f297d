// Sensitivity indices of functions whose indices are known.
#include "thalweg/study/indices.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "thalweg/study/statistics.hpp"
#include "thalweg/study/sweep.hpp"

namespace thalweg {
namespace {

template <class Function>
std::vector<SensitivityIndices> indices_of(const std::string& lines, Function f) {
  const Sweep sweep{Deck::parse("[sweep]\n" + lines, "a.ini")};
  const auto columns = sweep.columns();
  const std::array x{columns[0].numbers(), columns[1].numbers(), columns[2].numbers()};
  Vector outcome;
  for (std::size_t i = 0; i < sweep.size(); ++i) outcome.push_back(f(x[0][i], x[1][i], x[2][i]));
  return SensitivityAnalysis{sweep.shapes(), columns}.indices(outcome);
}

std::vector<SensitivityIndices> ishigami(const char* design, int samples, int seed) {
  return indices_of(fmt::format("design = {0}\nsamples = {1}\nseed = {2}\ndefine.a = {3}\ndefine.b "
                                "= {3}\ndefine.c = {3}\n",
                                design, samples, seed, "uniform(-3.14159265, 3.14159265)"),
                    [](double a, double b, double c) {
                      return std::sin(a) * (1 + 0.1 * std::pow(c, 4)) +
                             7 * std::pow(std::sin(b), 2);
                    });
}

constexpr std::array ishigami_first{0.3139, 0.4424, 0.0};
constexpr std::array ishigami_total{0.5576, 0.4424, 0.2437};

TEST(Indices, ConvergeOnIshigamisFunction) {
  for (const std::string design : {"lhs", "sobol", "saltelli"}) {
    const auto found = ishigami(design.c_str(), 8192, 1);
    for (std::size_t k = 0; k < 3; ++k) {
      EXPECT_NEAR(found[k].first.value, ishigami_first[k], design == "lhs" ? 0.02 : 0.01) << design;
      EXPECT_LT(found[k].first.high - found[k].first.low, 0.06) << design;
      EXPECT_EQ(std::isnan(found[k].total.value), design != "saltelli");
      if (design != "saltelli") continue;
      EXPECT_NEAR(found[k].total.value, ishigami_total[k], 0.01);
    }
  }
}

TEST(Indices, IntervalsHoldTheTruth) {
  for (const char* design : {"lhs", "sobol", "saltelli"}) {
    Vector hits;
    const auto judge = [&](const Interval& found, double truth) {
      if (!std::isnan(found.value))
        hits.push_back(found.low <= truth && truth <= found.high ? 1 : 0);
    };
    for (int seed = 1; seed <= 40; ++seed) {
      const auto found = ishigami(design, 256, seed);
      for (std::size_t k = 0; k < 3; ++k) {
        judge(found[k].first, ishigami_first[k]);
        judge(found[k].total, ishigami_total[k]);
      }
    }
    fmt::print("{}: coverage {:.2f}\n", design, mean(hits));
    EXPECT_GE(mean(hits), 0.9) << design;
  }
}

// With variances of 1, a + 2b + 2bc has 1, 4 and 0 parts in 9 alone, and 4 from the interaction.
double interacting(double a, double b, double c) { return 1000 + a + 2 * b + 2 * b * c; }

TEST(Indices, AreExactOnAGridAndHoldWhereListsCrossRanges) {
  for (const auto& [lines, tolerance] : std::vector<std::pair<std::string, double>>{
           {"define.a = -1, 1\ndefine.b = -1, 1\ndefine.c = -1, 1\n", 1e-12},
           {"design = saltelli\nsamples = 2048\ndefine.a = normal(0, 1)\ndefine.b = normal(0, "
            "1)\ndefine.c = -1, 1\n",
            0.01}}) {
    const auto found = indices_of(lines, interacting);
    for (std::size_t k = 0; k < 3; ++k) {
      EXPECT_NEAR(found[k].first.value, (std::array{1, 4, 0}[k]) / 9.0, tolerance);
      EXPECT_NEAR(found[k].total.value, (std::array{1, 8, 4}[k]) / 9.0, tolerance);
    }
  }
}

TEST(Indices, AConstantHasNone) {
  EXPECT_TRUE(std::isnan(indices_of("define.a = 1..3\ndefine.b = 1..2\ntwin.seed = 1..3\n",
                                    [](auto...) { return 0.1; })[0]
                             .first.value));
}

TEST(Statistics, CountFailedMembersAndSpreadBedsOnTheFinestGrid) {
  const Sweep sweep{Deck::parse("[sweep]\ntwin.noise = 0, 1\ntwin.seed = 1..2\n", "a.ini")};
  const std::vector<Record> members{
      {.numbers = {{"misfit", 1}}, .arrays = {{"x", {1, 3}}, {"bed", {1, 3}}}},
      {.numbers = {{"misfit", 3}}, .arrays = {{"x", {1, 2, 3, 5}}, {"bed", {0, 0, 0, 7}}}},
      {.texts = {{"status", "failed"}}},
      {.numbers = {{"misfit", 8}}, .arrays = {{"x", {1, 3}}, {"bed", {7, 7}}}}};
  const auto tables = study_statistics(
      {.count = 4, .stored = [&](std::size_t i) { return members[i]; }, .factors = sweep.columns()},
      sweep.shapes());
  using Cells = std::vector<ResultTable::Cell>;
  const auto first = [](const Cells& row, int count) {
    return Cells{row.begin(), row.begin() + count};
  };
  EXPECT_EQ(first(tables[0].rows[1], 9),
            (Cells{"twin.noise", "0", 0.0, "misfit", 0.0, 0.0, 2.0, 2.0, std::sqrt(2.0)}));
  EXPECT_EQ(first(tables[0].rows[2], 8),
            (Cells{"twin.noise", "1", 1.0, "misfit", 1.0, 0.0, 1.0, 8.0}));
  EXPECT_EQ(first(tables[2].rows[1], 3), (Cells{2.0, 3.0, 3.0}));
  EXPECT_EQ(first(tables[2].rows[3], 3), (Cells{5.0, 1.0, 7.0}));
}

}  // namespace
}  // namespace thalweg
