// What a deck says of a network, and what it must not.
#include <fmt/ranges.h>

#include "support/networks.hpp"

namespace thalweg {
namespace {

std::vector<std::string> names_of(const Mesh& mesh) {
  std::vector<std::string> names(mesh.reaches.size());
  std::ranges::transform(mesh.reaches, names.begin(), &Reach::name);
  return names;
}

TEST(Network, HasItsLongestRiverFirst) {
  const Mesh mesh = network(island).model.mesh;
  EXPECT_EQ(names_of(mesh), (std::vector<std::string>{"upper", "west", "lower", "brook", "east"}));
  ASSERT_EQ(mesh.paths().size(), 2);
  EXPECT_EQ(mesh.paths()[0].count, 39);
  // Reaches that point around a loop have no source to start from.
  const Settings ring = island + Settings{{"reach.east.from", "join"}, {"reach.east.to", "fork"}};
  EXPECT_EQ(network(ring).model.mesh.cells, 65);
}

TEST(Network, GivesEachReachItsOwnKeysOverTheSharedOnes) {
  const Model model = network(island + Settings{{"reach.east.manning", "0.05"},
                                                {"reach.east.radius", "depth"},
                                                {"reach.east.cells", "7"},
                                                {"reach.brook.refine", "2"}})
                          .model;
  const Part east = model.mesh.reaches[4].cells();
  EXPECT_EQ(east.count, 7);
  EXPECT_EQ(model.mesh.reaches[3].grid.cells, 26);
  EXPECT_EQ(std::ranges::count(model.manning, 0.05), 7);
  EXPECT_EQ(model.manning[east.first], 0.05);
  EXPECT_EQ(model.radius(east.first), Radius::depth);
  EXPECT_EQ(model.radius(east.first - 1), Radius::hydraulic);
}

TEST(Network, PlacesRowsByTheirReach) {
  const Scratch folder;
  folder.write("levels.csv", "reach,x,level\nEast,100,2.5\nupper,100,2.9\nnile,5,3\neast,800,2\n");
  folder.write("gauge.csv", "x,level\n50,3.1\n");
  Sources sources;
  const Deck deck = Deck::parse("", folder.path / "river.ini",
                                island + Settings{{"observations.file", "levels.csv, gauge.csv"},
                                                  {"table.gauge.csv.reach", "brook"}});
  const Observations data = *read_problem(deck, sources, Task::invert).observations;
  EXPECT_EQ(data.reach, (std::vector<std::uint16_t>{0, 3, 4}));
  EXPECT_EQ(data.value, (Vector{2.9, 3.1, 2.5}));
  const std::string warnings = fmt::to_string(fmt::join(sources.warnings, "\n"));
  EXPECT_NE(warnings.find("left out 1 rows of 'nile'"), std::string::npos) << warnings;
  EXPECT_NE(warnings.find("left out 1 values outside"), std::string::npos) << warnings;
}

TEST(Network, RefusesWhatCannotBePlacedOrJoined) {
  const Scratch folder;
  folder.write("plain.csv", "x,level,bed\n50,3.1,1\n");
  folder.write("gaps.csv", "reach,x,level\neast,50,3.1\n,60,3\n");
  folder.write("beds.csv", "reach,x,bed\neast,0,1\neast,700,0\n");
  const Settings twin{{"twin.noise", "0.01"}};
  const std::vector<std::pair<Settings, std::vector<std::string>>> cases{
      {{{"reach.brook.to", "frok"}}, {"reach.brook", "apart", "names of the nodes"}},
      {{{"reach.east.to", "jion"}}, {"reach.east.to", "joins no other reach", "[node jion]"}},
      {{{"reach.east.to", ""}}, {"reach.east.to is missing", "[reach east]"}},
      {{{"reach.east.x_max", ""}}, {"reach.east.x_max is missing", "[reach east]"}},
      {{{"reach.east.slope", "1"}}, {"unknown key", "[reach NAME]"}},
      {{{"node.lake.type", "wall"}}, {"node.lake.type", "no reach begins or ends"}},
      {{{"left.type", "wall"}}, {"left.type", "[node NAME]"}},
      {{{"node.sea.type", "junction"}}, {"node.sea.type", "two reaches or more"}},
      {{{"node.fork.type", "discharge"}}, {"node.fork.type", "[lateral NAME]"}},
      {{{"node.join.type", "rating"}}, {"node.join.type", "3 reaches at once"}},
      {{{"node.sea.type", "wall"}}, {"no steady flow"}},
      {{{"lateral.a.x", "5"}, {"lateral.a.discharge", "1"}}, {"lateral.a.reach is missing"}},
      {{{"output.gauges", "north: 5"}}, {"'north', which is no reach", "'upper'"}},
      {{{"observations.file", "plain.csv"}}, {"plain.csv:1", "no column reach", "reach = NAME"}},
      {{{"observations.file", "gaps.csv"}}, {"gaps.csv:3", "no reach"}},
      {{{"reach.west.bed", "beds.csv"}}, {"reach.west.bed", "no row of reach west"}},
      {twin + Settings{{"prior.survey", "plain.csv"}}, {"no column reach"}},
      {twin + Settings{{"prior.survey", "(5, 1)"}}, {"prior.survey", "reach, x and bed"}},
      {twin + Settings{{"observations.holdout", "5"}}, {"needs a reach"}},
      {twin + Settings{{"inversion.unknowns", "inflow"}}, {"inversion.inflow_node", "'hills'"}}};
  for (const auto& [changes, parts] : cases)
    EXPECT_TRUE(refuses([&, &own = changes] { network(island + own, folder.path); }, parts))
        << parts[0];
}

}  // namespace
}  // namespace thalweg
