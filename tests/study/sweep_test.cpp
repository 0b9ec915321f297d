#include "thalweg/study/sweep.hpp"

#include "support/decks.hpp"

namespace thalweg {
namespace {

Deck sweep_deck(const std::string& lines, const Settings& overrides = {}) {
  return Deck::parse("[sweep]\n" + lines, "a.ini", overrides);
}

TEST(Sweep, RunsEveryCombinationWithTheLastKeyFastest) {
  const auto columns =
      Sweep{sweep_deck("channel.bed = 0, max(0, x)\ntwin.seed = 1..3\n")}.columns();
  EXPECT_EQ(columns[0].values,
            (std::vector<std::string>{"0", "0", "0", "max(0, x)", "max(0, x)", "max(0, x)"}));
  EXPECT_EQ(columns[1].values, (std::vector<std::string>{"1", "2", "3", "1", "2", "3"}));
}

TEST(Sweep, AListIsOneValueOfAKeyThatTakesLists) {
  const Deck deck = sweep_deck("twin.gauges = linspace(0, 1, 5), (0.2, 0.4)\n");
  const Sweep sweep{deck};
  ASSERT_EQ(sweep.size(), 2);
  EXPECT_EQ(sweep.deck_of(deck, 1).get("twin.gauges").list(), (Vector{0.2, 0.4}));
}

TEST(Sweep, TheCommandLineFixesASweptKey) {
  EXPECT_EQ(Sweep{sweep_deck("twin.seed = 1..3\n", {{"twin.seed", "2"}})}.size(), 1);
}

TEST(Sweep, RefusesABadValueAndTooManyMembers) {
  EXPECT_TRUE(
      refuses([] { Sweep{sweep_deck("twin.noise = 0, -1\n")}; }, {"a.ini:2", "twin.noise"}));
  EXPECT_TRUE(refuses([] { Sweep{sweep_deck("twin.seed = 1..10000\ntime.end = 1..10000\n")}; },
                      {"a.ini:3", "members"}));
}

}  // namespace
}  // namespace thalweg
