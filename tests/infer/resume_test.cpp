#include "support/steady_reach.hpp"
#include "thalweg/core/petsc.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/inversion.hpp"
#include "thalweg/results/schema.hpp"

namespace thalweg {
namespace {

Problem small_inversion(const std::string& optimizer, const char* noise) {
  return basin(small_bump + Settings{{"channel.cells", "12"},
                                     {"twin.bed", "0.3*exp(-50*(x - 0.5)^2) - 0.5"},
                                     {"twin.manning", "0.2"},
                                     {"twin.noise", noise},
                                     {"inversion.unknowns", "bed, manning"},
                                     {"inversion.optimizer", optimizer},
                                     {"inversion.max_iterations", "60"}});
}

/// The result, and the progress after each iteration.
std::pair<Result, std::vector<Record>> run_with_progress(const Problem& problem) {
  std::vector<Record> saved;
  Result result = invert(problem, {.on_progress = [&](const auto& progress) {
                           saved.push_back(decode(encode(progress())));
                         }});
  return {result, saved};
}

void expect_exact_resumption(const Problem& problem) {
  const auto [result, saved] = run_with_progress(problem);
  ASSERT_GT(saved.size(), 3);
  for (std::size_t k = 0; k < saved.size(); k += takes_all_draws ? 1 : 5) {
    const Record& progress = saved[k];
    const Result resumed = invert(
        problem,
        {.resume = progress, .on_notice = [](const std::string& text) { ADD_FAILURE() << text; }});
    SCOPED_TRACE(fmt::format("from iteration {}", progress.number("iterations")));
    const Record again = to_record(resumed);
    const Record whole = to_record(result);
    ASSERT_EQ(again.numbers, whole.numbers);
    ASSERT_TRUE(encode(again) == encode(whole));
  }
}

TEST(Resume, FromAnyIterationGivesTheUninterruptedResult) {
  for (const char* optimizer : {"gauss-newton", "tao", "descent"}) {
    for (const char* noise : {"0", "0.01"}) {
      SCOPED_TRACE(fmt::format("{} {}", optimizer, noise));
      expect_exact_resumption(small_inversion(optimizer, noise));
    }
  }
}

TEST(Resume, HoldsInTheSearchForAMistake) {
  const Problem problem = basin(steady_reach + Settings{{"channel.cells", "20"},
                                                        {"channel.x_max", "1200"},
                                                        {"right.level", "-0.1"},
                                                        {"channel.manning", "0.02"},
                                                        {"prior.manning_max", "0.025"},
                                                        {"twin.bed", "-0.001*x"},
                                                        {"twin.manning", "0.035"},
                                                        {"twin.noise", "0.01"},
                                                        {"observations.use", "velocity, level"},
                                                        {"inversion.unknowns", "manning"}});
  const auto [result, saved] = run_with_progress(problem);
  ASSERT_NE(result.doubt.find("prior.manning_max"), std::string::npos) << result.doubt;
  EXPECT_GT(saved.back().number("iterations"), result.iterations);
  expect_exact_resumption(problem);
}

TEST(Resume, HoldsForImplicitAndSteadySteps) {
  for (const char* stepping : {"implicit", "steady"}) {
    SCOPED_TRACE(stepping);
    expect_exact_resumption(basin({{"channel.x_max", "5000"},
                                   {"channel.cells", "20"},
                                   {"channel.width", "30"},
                                   {"channel.bed", "-0.0005*x"},
                                   {"channel.manning", "0.03"},
                                   {"initial.state", "steady"},
                                   {"time.end", "90000"},
                                   {"left.type", "discharge"},
                                   {"left.discharge", "40 + 30*sin(t/20000)"},
                                   {"right.type", "normal_depth"},
                                   {"right.slope", "0.0005"},
                                   {"scheme.stepping", stepping},
                                   {"twin.bed", "0.5*sin(x/600) - 0.0005*x"},
                                   {"twin.noise", "0.01"},
                                   {"twin.times", "linspace(0, 90000, 4)"},
                                   {"observations.use", "velocity, level"},
                                   {"inversion.unknowns", "bed, manning"}}));
  }
}

TEST(Resume, HoldsOnARidgeAndWithErrorsOfTheInputs) {
  const Problem weak = basin(steady_reach + Settings{{"channel.x_max", "1000"},
                                                     {"channel.cells", "24"},
                                                     {"left.discharge_error", "5%"},
                                                     {"right.level", "0.2"},
                                                     {"twin.bed", "0.3*sin(x/100) - 0.001*x"},
                                                     {"twin.noise", "0.01"},
                                                     {"observations.use", "level"}});
  const auto [result, saved] = run_with_progress(weak);
  ASSERT_EQ(result.is_weak, 1);
  int walked = 0;
  invert(weak, {.resume = saved.back(), .on_stage = [&](const std::string& text) {
                  walked += text.find("ridge") != std::string::npos ? 1 : 0;
                }});
  EXPECT_GT(saved.back().number("iterations"), result.iterations);
  EXPECT_EQ(walked, 0);
  expect_exact_resumption(weak);
}

TEST(Resume, HoldsInAFurtherStart) {
  const Problem doubtful = basin(small_bump + Settings{{"channel.cells", "8"},
                                                       {"twin.noise", "0.01"},
                                                       {"twin.times", "linspace(0, 0.3, 6)"},
                                                       {"observations.velocity_error", "0.001"},
                                                       {"inversion.starts", "2"}});
  ASSERT_EQ(invert(doubtful).starts, 2);
  expect_exact_resumption(doubtful);
}

TEST(Resume, ReplaysTaosOtherSolvers) {
  start_petsc();
  for (const char* solver : {"bqnls", "bntr"}) {
    SCOPED_TRACE(solver);
    petsc_check(PetscOptionsSetValue(nullptr, "-tao_type", solver));
    expect_exact_resumption(small_inversion("tao", "0"));
  }
  petsc_check(PetscOptionsClearValue(nullptr, "-tao_type"));
}

Problem gauged_steady_reach() {
  return basin({{"channel.x_max", "5000"},
                {"channel.cells", "16"},
                {"channel.width", "30"},
                {"channel.width_error", "3%"},
                {"channel.bed", "-0.0005*x"},
                {"channel.manning", "0.03"},
                {"initial.state", "steady"},
                {"left.type", "discharge"},
                {"left.discharge", "40 + t/1000"},
                {"left.discharge_error", "5%"},
                {"right.type", "normal_depth"},
                {"right.slope", "0.0005"},
                {"time.end", "20000"},
                {"scheme.stepping", "steady"},
                {"observations.use", "velocity, level"},
                {"twin.bed", "-0.0005*x + 0.2*sin(x/700)"},
                {"twin.noise", "0.01"},
                {"twin.times", "0, 10000, 20000"}});
}

TEST(Resume, CountsTheSolvesForErrorsOfInputsAlike) {
  expect_exact_resumption(gauged_steady_reach());
}

TEST(Resume, TheFirstReleasesIterateGainsKnotsAndErrorsOfInputs) {
  Problem problem = gauged_steady_reach();
  problem.unknowns.names.insert({"inflow", "surface_factor"});
  problem.model.nodes[0].discharge = {{0, 10000, 20000}, {40, 50, 60}};
  Vector old(16, -1.0);
  old.insert(old.end(), {30, 70, 0.1});
  const Record progress = migrated(
      {.numbers = {{"steps", 9}, {"iterations", 3}, {"damping", 1}}, .arrays = {{"x", old}}},
      UnknownSpace{problem});
  old.resize(16);
  old.insert(old.end(), {30, 50, 70, 0.1, 0, 0});
  EXPECT_EQ(progress.array("x"), old);
  EXPECT_TRUE(progress.numbers == (Record{.numbers = {{"iterations", 3}}}.numbers));
}

TEST(Resume, GoesOnFromTheSavedIterateWhenTheReplayDiverges) {
  Problem problem = small_inversion("tao", "0");
  problem.max_iterations = 1000;
  Record progress = run_with_progress(problem).second[30];
  for (double& scale : progress.arrays.at("scales")) scale *= 1 + 1e-15;
  for (double& answer : std::span{progress.arrays.at("answers")}.subspan(1, 3)) answer *= 1 + 1e-12;
  std::string notice;
  const Result result = invert(
      problem, {.resume = progress, .on_notice = [&](const std::string& text) { notice = text; }});
  EXPECT_NE(notice.find("continues from its saved iterate"), std::string::npos);
  EXPECT_LT(result.bed_error_max, 1e-8);
  EXPECT_EQ(result.log.misfit.size(), result.iterations + 1);
}

}  // namespace
}  // namespace thalweg
