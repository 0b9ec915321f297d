// Work that is dealt out must give what it gives alone.
#include "thalweg/river/team.hpp"

#include "support/fit.hpp"
#include "support/networks.hpp"
#include "thalweg/core/solve_error.hpp"
#include "thalweg/predict/sampler.hpp"

namespace thalweg {
namespace {

/// It does all the pieces itself, the last one first.
struct Backwards : Team {
  int size(bool /*may_grow*/) override { return 3; }
  std::vector<Vector> deal(double /*key*/, int count,
                           const std::function<Vector(int)>& piece) override {
    pieces += count;
    std::vector<Vector> answers(count);
    while (count-- > 0) answers[count] = piece(count);
    return answers;
  }

  int pieces = 0;
};

TEST(SharedWork, CountsAndFailsOnlyWhenAPieceIsTaken) {
  Backwards team;
  const Team::Membership membership{&team};
  Work counts;
  const auto piece = [&](int k) {
    counts.forward_solves += k + 1;
    if (k == 2) throw SolveError("dry");
    return Vector(k, 7.0);
  };
  SharedWork work{{4, HUGE_VAL, {}, piece, &counts}};
  EXPECT_EQ(team.pieces, 4);
  EXPECT_EQ(counts.forward_solves, 0);
  EXPECT_EQ(work.take(0), Vector{});
  EXPECT_EQ(work.take(1), Vector{7});
  EXPECT_THROW(work.take(2), SolveError);
  EXPECT_EQ(counts.forward_solves, 6);

  SharedWork cheap{{2, 1, {}, piece}};
  EXPECT_EQ(cheap.take(1), Vector{7});
  EXPECT_EQ(team.pieces, 4);
}

TEST(SharedWork, InstantsAndEventsAreSolvedInAnyOrder) {
  const Model reach = basin({{"channel.x_max", "20000"},
                             {"channel.cells", "600"},
                             {"channel.width", "40"},
                             {"channel.bed", "4 - 0.0002*x + 0.2*sin(x/700)"},
                             {"channel.manning", "0.03"},
                             {"initial.state", "steady"},
                             {"left.type", "discharge"},
                             {"left.discharge", "80 + 40*sin(t/9000)"},
                             {"right.type", "level"},
                             {"right.level", "2.5"},
                             {"time.end", "40000"},
                             {"twin.bed", "4 - 0.0002*x"}})
                          .model;
  const Vector times = linspace(0, 40000, 41);
  const auto rows = Observations::on_grid(times, std::array{Kind::level}, along({3000, 15000}));
  for (const Stepping method : {Stepping::steady, Stepping::implicit_steps}) {
    Model model = reach;
    model.time = model.time.through(times, method);
    if (method == Stepping::implicit_steps)
      model.events = {{"a", 0, 9000, 0, model.initial},
                      {"b", 12000, 30000, 0, model.initial},
                      {"c", 31000, 40000, 0, model.initial}};
    const Vector alone = sample_flow(model, rows);
    Backwards team;
    const Team::Membership membership{&team};
    EXPECT_EQ(sample_flow(model, rows), alone);
    EXPECT_EQ(team.pieces, method == Stepping::steady ? 40 : 3);
  }
}

TEST(SharedWork, TheNodesOfALargeNetworkGiveTheSameBits) {
  constexpr int reaches = 260;
  const auto node = [](int k) { return fmt::format("n{}", k); };
  Settings chain{{"channel.manning", "0.03"},
                 {"channel.cells", "4"},
                 {"initial.level", "3"},
                 {"initial.discharge", "20"},
                 {"node.n0.type", "discharge"},
                 {"node.n0.discharge", "20 + t"},
                 {"twin.manning", "0.035"},
                 {"twin.gauges", "r7: 50, r200: 90"},
                 {"inversion.unknowns", "manning"},
                 {"time.end", "6"},
                 {"time.step", "2"}};
  chain = chain + under("node." + node(reaches), {{"type", "level"}, {"level", "3"}});
  for (int k = 0; k < reaches; ++k)
    chain = chain + straight(fmt::format("r{}", k), node(k), node(k + 1), 100, 20 + k % 3, 0, 0);
  for (const char* stepping : {"explicit", "implicit"}) {
    const Problem problem = network(chain + Settings{{"scheme.stepping", stepping}});
    Fit fit{problem};
    const Point alone = fit.start();
    const Vector gradient = fit.objective.gradient(alone);
    Backwards team;
    const Team::Membership membership{&team};
    EXPECT_EQ(fit.start().residuals, alone.residuals);
    EXPECT_GT(std::exchange(team.pieces, 0), 0);
    EXPECT_EQ(fit.objective.gradient(alone), gradient);
    EXPECT_GT(team.pieces, 0);
  }
}

}  // namespace
}  // namespace thalweg
