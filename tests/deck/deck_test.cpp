#include "support/tables.hpp"

namespace thalweg {
namespace {

TEST(Deck, TheCommandLineWinsAndDefaultsFillIn) {
  const Deck deck = Deck::parse("[channel]\ncells = 10 # few\nx_max = 5\n", "a.ini",
                                Settings{{"channel.cells", "20"}});
  EXPECT_EQ(deck.get("channel.cells").integer(), 20);
  EXPECT_EQ(deck.get("channel.x_max").number(), 5);
  EXPECT_EQ(deck.get("channel.x_min").number(), 0);
}

TEST(Deck, TheResolvedDeckReadsBackAsItself) {
  const std::string text =
      basin_deck({{"define.a", "2*x"}, {"twin.bed", "a"}, {"sweep.twin.seed", "1..3"}})
          .resolved_text();
  EXPECT_EQ(Deck::parse(text, "a.ini").resolved_text(), text);
}

TEST(Deck, ReportsSeveralMistakesWithTheirLines) {
  EXPECT_TRUE(refuses(
      [] {
        Deck::parse(
            "[channel]\nmaning = 1\ncells = -3\nradius = dept\nx_max = nan\nx_min\nbed = 1\nbed = "
            "2\n",
            "a.ini");
      },
      {"a.ini:2: error: unknown key 'channel.maning'", "did you mean channel.manning?", "a.ini:3",
       "a.ini:4", "did you mean depth?", "a.ini:5", "a.ini:6", "a.ini:8",
       "already set at a.ini:7"}));
}

TEST(Deck, ABadValueIsRefusedEvenIfOverridden) {
  EXPECT_TRUE(refuses(
      [] {
        Deck::parse("[channel]\ncells = many\n", "a.ini", Settings{{"channel.cells", "20"}});
      },
      {"a.ini:2"}));
}

TEST(Deck, ReadsWhatEditorsWrite) {
  const std::string clean =
      "[channel]\nx_max = 2000\nradius = depth\nbed = run#3.csv\n[time]\nend = 5400\n";
  const auto meaning = [](const std::string& text) {
    const Deck deck = Deck::parse(text, "a.ini");
    return std::tuple{deck.get("channel.x_max").number(), deck.get("channel.radius").choice(),
                      deck.get("channel.bed").words(), deck.get("time.end").number()};
  };
  for (const std::string& text : std::vector<std::string>{
           "\xEF\xBB\xBF; mine\r\n[Channel] # it's long\r\nX_MAX=2 km; m\r\n Radius = DEPTH ; R = "
           "h\r\nbed = 'run#3.csv'\r\n[ time ]\r\nend = 1.5h\r\n",
           "channel.x_max = 2000#m\rchannel.radius = \"depth\";\rchannel.bed = “run#3.csv” # "
           "\"\rtime.end = 90 min",
           as_utf16(clean, false, true)})
    EXPECT_EQ(meaning(text), meaning(clean)) << text;
  for (const char* line :
       {"output.times = 1; 2", "observations.use = level; depth", "time.end = 2 m",
        "time.end = 0,5", "channel.x_max = inf", "time.start = 01/05/2024",
        "table.level_unit = cubit", "table.typo.csv.x = 1", "output.details ="})
    EXPECT_TRUE(refuses([&] { Deck::parse(line, "a.ini"); }, {"a.ini:1"})) << line;
}

TEST(Deck, ReadsLists) {
  EXPECT_EQ(
      basin_deck({{"output.times", "0.5, 2..4, linspace(0, 1, 3)"}}).get("output.times").list(),
      (Vector{0.5, 2, 3, 4, 0, 0.5, 1}));
  for (const char* bad :
       {"1 2", "3..1", "1.5..3", "linspace(0, 1)", "linspace(0, 1, 1e12)", "1,,2"}) {
    EXPECT_TRUE(refuses([&] { basin_deck({{"output.times", bad}}); }, {"output.times"})) << bad;
  }
}

TEST(Deck, RefusesImpossibleValues) {
  const std::vector<std::pair<Settings, std::string>> cases{
      {{{"channel.x_max", "-1"}}, "above channel.x_min"},
      {{{"channel.width", "0.5 - x"}}, "must be zero or more, but is"},
      {{{"channel.bed", "log(x - 0.5)"}}, "not finite at x"},
      {{{"channel.bed", "0,5"}}, "decimals with a point"},
      {{{"channel.bed", "x = 3"}}, "lone ="},
      {{{"channel.bed", "sin(t)"}}, "not a formula in x"},
      {{{"channel.bed", "a"}, {"define.a", "a + 1"}}, "defined by itself"},
      {{{"channel.bed", "absent.csv"}}, "cannot read absent.csv"},
      {{{"channel.manning", "-0.03"}}, "channel.manning must be from 0"},
      {{{"channel.cells", "1e9"}}, "channel.cells must be from 4"},
      {{{"time.end", "0"}}, "after time.start"},
      {{{"time.step", "1e-12"}}, "steps"},
      {{{"time.end", "1e12"}}, "steps"},
      {{{"twin.bed", "0"}, {"channel.cells", "100000"}}, "observations"},
      {{{"channel.bed", std::string(200, '(') + "x" + std::string(200, ')')}}, "brackets"},
      {{{"left.type", "discharge"}}, "left.discharge is missing"},
      {{{"initial.velocity", "1"}, {"initial.discharge", "1"}}, "both set"},
      {{{"output.gauges", "7"}}, "no value from 0 to 1"},
      {{{"twin.bed", "0"}, {"inversion.unknowns", "manning"}},
       "must be positive when n is unknown"}};
  for (const auto& entry : cases)
    EXPECT_TRUE(refuses([&] { basin(entry.first); }, {entry.second, "fix:"}));
}

TEST(Deck, ProfilesAndSeriesComeFromTables) {
  const Scratch folder;
  folder.write("a.csv", "x,width,survey\n1,4,0.5\n0,2,0.1\n");
  folder.write("b.csv", "t,Q\n0,1\n2,5\n");
  const Settings tables{{"channel.cells", "4"},
                        {"channel.width", "a.csv"},
                        {"channel.bed", "a.csv:survey"},
                        {"left.type", "discharge"},
                        {"left.discharge", "b.csv"}};
  const Model model = basin(tables, folder.path).model;
  EXPECT_EQ(model.width, (Vector{2.25, 2.75, 3.25, 3.75}));
  EXPECT_DOUBLE_EQ(model.bed[0], 0.15);
  EXPECT_EQ(model.nodes[0].discharge(0.5), 2);
  EXPECT_TRUE(refuses(
      [&] {
        basin(tables + Settings{{"channel.x_max", "2"}, {"time.end", "3"}}, folder.path);
      },
      {"a.csv covers 0 to 1", "b.csv covers 0 to 2"}));
}

TEST(Deck, ASeriesFollowsItsFormulaThroughManyPeriodsAndJumps) {
  const Curve level = basin({{"left.type", "level"}, {"left.level", "sin(1000*t) + (t > 0.3)"}})
                          .model.nodes[0]
                          .level;
  for (const double t : {0.123456, 0.299999, 0.300001, 0.98765})
    EXPECT_NEAR(level(t), std::sin(1000 * t) + (t > 0.3), 1e-5);
}

}  // namespace
}  // namespace thalweg
