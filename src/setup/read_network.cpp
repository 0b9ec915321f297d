#include "thalweg/setup/read_network.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/flow/law_names.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/auto_cells.hpp"

namespace thalweg {
namespace {

Grid read_grid(const Deck& deck, Sources& sources) {
  const std::shared_ptr<const Survey> survey = sources.survey(deck);
  const auto end = [&](const char* key, const SurveyedSection* section) {
    return section != nullptr && deck.find(key) == nullptr ? section->x : deck.get(key).number();
  };
  const RiverMap* line = sources.map(deck);
  const Setting cells = deck.get("channel.cells");
  Grid grid{end("channel.x_min", survey ? &survey->front() : nullptr),
            !survey && line != nullptr && deck.find("channel.x_max") == nullptr
                ? line->length()
                : end("channel.x_max", survey ? &survey->back() : nullptr),
            cells.is_auto() ? fewest_auto_cells : static_cast<int>(cells.integer())};
  if (!(grid.length() > 0) || !std::isnormal(grid.dx())) {
    if (deck.find("channel.x_max") == nullptr)
      deck.get("channel.x_min")
          .refuse("must lie before the last section", "x increases downstream");
    deck.get("channel.x_max")
        .refuse(fmt::format("must be above {}, which is {}", deck.name_for_user("channel.x_min"),
                            grid.x_min),
                "x increases downstream");
  }
  return grid;
}

/// Sorted, for a network.
std::vector<std::string> node_names(const Deck& deck) {
  if (!deck.is_network()) return {"left", "right"};
  std::set<std::string> names;
  for (const std::string& reach : deck.names_of("reach")) {
    for (const char* end : {".from", ".to"}) {
      const Setting setting = deck.get("reach." + reach + end);
      if (own_name_in("node." + setting.as_name() + ".", "node").empty())
        setting.refuse("cannot be " + excerpt(setting.text), "give a name of letters and digits");
      names.insert(setting.as_name());
    }
  }
  return {names.begin(), names.end()};
}

/// Null if the deck has no key in that section.
const Setting* first_in(const Deck& deck, const std::string& section) {
  const auto entry = deck.settings().lower_bound(section + ".");
  return entry != deck.settings().end() && entry->first.starts_with(section + ".") ? &entry->second
                                                                                   : nullptr;
}

void refuse_stray_sections(const Deck& deck, const std::vector<std::string>& nodes) {
  for (const std::string& name : deck.names_of("node")) {
    const Setting* setting = first_in(deck, "node." + name);
    if (setting == nullptr || (deck.is_network() && std::ranges::count(nodes, name) > 0)) continue;
    setting->refuse("is of a node at which no reach begins or ends",
                    deck.is_network()
                        ? "choose from " + listed(nodes)
                        : "add [reach NAME] with from and to, or use [left] and [right]");
  }
  for (const char* side : {"left", "right"}) {
    if (const Setting* setting = first_in(deck, side); setting != nullptr && deck.is_network())
      setting->refuse("has no place in a network",
                      "move it under [node NAME], one of " + listed(nodes));
  }
}

/// Two rivers in one deck are more likely a misspelt node.
void require_one_river(const Deck& deck, const std::vector<Reach>& reaches, std::size_t nodes) {
  std::vector<bool> is_reached(nodes);
  is_reached[reaches[0].from] = true;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const Reach& reach : reaches) {
      if (is_reached[reach.from] != is_reached[reach.to])
        has_grown = is_reached[reach.from] = is_reached[reach.to] = true;
    }
  }
  std::vector<std::string> lesser;
  std::vector<std::string> greater;
  for (const Reach& reach : reaches)
    (is_reached[reach.from] ? greater : lesser).push_back(reach.name);
  if (lesser.empty()) return;
  if (lesser.size() > greater.size()) std::swap(lesser, greater);
  deck.get("reach." + lesser[0] + ".to")
      .refuse(fmt::format("leaves {} apart from {}", listed(lesser), listed(greater)),
              "check the names of the nodes, or give each river a deck of its own");
}

/// Path by path, as in Hack's ordering of streams. So the prior of a bed runs on through a
/// junction.
std::vector<Reach> longest_paths_first(std::vector<Reach> left) {
  std::vector<Reach> ordered;
  while (!left.empty()) {
    // From each reach on: the length of the longest path [m], and the next reach on it.
    std::vector<std::pair<double, int>> longest(left.size(), {NAN, -1});
    const std::function<double(int)> length_from = [&](int k) {
      if (!std::isnan(longest[k].first)) return longest[k].first;
      longest[k].first = -HUGE_VAL;  // A path that comes back to it ends before it.
      std::pair<double, int> best{0, -1};
      for (int next = 0; next < std::ssize(left); ++next) {
        if (left[next].from == left[k].to && length_from(next) > best.first)
          best = {length_from(next), next};
      }
      longest[k] = {best.first + left[k].grid.length(), best.second};
      return longest[k].first;
    };
    int source = 0;
    for (int k = 0; k < std::ssize(left); ++k)
      source = length_from(k) > length_from(source) ? k : source;
    for (int k = source; k >= 0; k = longest[k].second)
      ordered.push_back(std::exchange(left[k], {}));
    std::erase_if(left, [](const Reach& reach) { return reach.name.empty(); });
  }
  return ordered;
}

Law read_law(const Deck& deck, const std::string& section, const Mesh& mesh, int node) {
  const std::vector<Port> ports = mesh.ports_of(node);
  const bool is_bare = mesh.is_network() && first_in(deck, section) == nullptr;
  if (is_bare && ports.size() == 1) {
    deck.get("reach." + mesh.reaches[ports[0].reach].name + (ports[0].side == 0 ? ".from" : ".to"))
        .refuse("names a node that joins no other reach, and has no boundary condition",
                fmt::format("correct its name, or add [{}] with a type", section_title(section)));
  }
  const Setting type =
      is_bare ? Setting{section + ".type", "junction"} : deck.get(section + ".type");
  const std::optional<Law> law = find_law(type.chosen(), ports.size());
  if (!law && ports.size() == 1)
    type.refuse("needs two reaches or more", "choose from: " + law_names(true));
  // Its discharge counts downstream, which would be both into the river and out of it.
  const bool is_mixed = std::ranges::count(ports, ports[0].side, &Port::side) < std::ssize(ports);
  if (!law || (law->takes_discharge && is_mixed)) {
    type.refuse(fmt::format("cannot hold for these {} reaches at once", ports.size()),
                "let them meet at a junction, and add a short reach from there; or for water that "
                "joins them, a [lateral NAME]");
  }
  return *law;
}

Node read_node(const Deck& deck, Sources& sources, const Model& model, int index) {
  const std::string section = model.key_of(index);
  Node node{model.nodes[index].name, read_law(deck, section, model.mesh, index)};
  const auto wanted = [&](const std::string& key, bool is_taken) {
    if (!is_taken && deck.find(section + key) != nullptr) {
      sources.warnings.insert(fmt::format("{}{} is not used by an end of type {}", section, key,
                                          deck.get(section + ".type").text));
    }
    return is_taken;
  };
  if (wanted(".discharge", node.law.takes_discharge))
    node.discharge = sources.series(deck, deck.get(section + ".discharge"), model.time);
  if (wanted(".level", node.law.takes_level))
    node.level = sources.series(deck, deck.get(section + ".level"), model.time);
  if (wanted(".slope", node.law.takes_slope)) node.slope = deck.get(section + ".slope").number();
  if (wanted(".table", node.law.takes_rating))
    node.rating = read_rating(deck, sources, deck.get(section + ".table"));
  return node;
}

Lateral read_lateral(const Deck& deck, Sources& sources, bool is_truth, const Model& model,
                     const std::string& name) {
  const std::string section = "lateral." + name;
  const auto [reach, from, to] = read_stretch(deck, section + ".", model.mesh);
  const Setting* truth = is_truth ? deck.find(section + ".true_discharge") : nullptr;
  return {name, from, to,
          sources.series(deck, truth != nullptr ? *truth : deck.get(section + ".discharge"),
                         model.time),
          reach};
}

}  // namespace

Mesh read_even_mesh(const Deck& deck, Sources& sources) {
  const std::vector<std::string> nodes = node_names(deck);
  refuse_stray_sections(deck, nodes);
  if (!deck.is_network()) return Mesh{read_grid(deck, sources)};
  const std::vector<std::string> names = deck.names_of("reach");
  if (names.size() > limits::reaches)
    deck.get("reach." + names.back() + ".from")
        .refuse(fmt::format("makes more than {} reaches", limits::reaches), "join some of them");
  std::vector<Reach> reaches;
  Mistakes mistakes;
  for (const std::string& name : names) {
    const auto node = [&](const char* end) {
      return static_cast<int>(
          std::ranges::lower_bound(nodes, deck.get("reach." + name + end).as_name()) -
          nodes.begin());
    };
    mistakes.attempt([&] {
      reaches.push_back(
          {name, read_grid(deck.of_reach(name), sources), node(".from"), node(".to")});
    });
  }
  mistakes.raise();
  // Side weirs join reaches too.
  const bool has_spills = std::ranges::any_of(
      deck.names_of("structure"),
      [&](const std::string& name) { return deck.find("structure." + name + ".to") != nullptr; });
  if (!has_spills && deck.find("channel.project") == nullptr)
    require_one_river(deck, reaches, nodes.size());
  return Mesh{longest_paths_first(std::move(reaches))};
}

std::vector<Deck> reach_decks(const Deck& deck, const Mesh& mesh) {
  std::vector<Deck> decks;
  decks.reserve(mesh.reaches.size());
  for (const Reach& reach : mesh.reaches) decks.push_back(deck.of_reach(reach.name));
  return decks;
}

int find_reach(const Mesh& mesh, const Setting& setting, const std::string& name) {
  std::vector<std::string> names(mesh.reaches.size());
  std::ranges::transform(mesh.reaches, names.begin(), &Reach::name);
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    setting.refuse(fmt::format("names {}, which is no reach", excerpt(name)),
                   mesh.is_network() ? "choose from " + listed(names)
                                     : "leave it out: the deck has no [reach]");
  return static_cast<int>(found - names.begin());
}

Curve read_rating(const Deck& deck, Sources& sources, const Setting& setting) {
  Curve rating = sources.points(deck, setting);
  if (rating.knots.size() < 2 || std::ranges::adjacent_find(rating.knots) != rating.knots.end() ||
      !std::ranges::is_sorted(rating.values)) {
    setting.refuse(
        "needs two or more distinct levels, with a discharge that never falls as they rise",
        "correct the rating");
  }
  return rating;
}

ReachStretch read_stretch(const Deck& deck, const std::string& section, const Mesh& mesh) {
  int reach = 0;
  const auto is_river = [&](const Reach& own) {
    return deck.find("reach." + own.name + ".area") == nullptr;
  };
  if (std::ranges::count_if(mesh.reaches, is_river) != 1 ||
      deck.find(section + "reach") != nullptr) {
    const Setting named = deck.get(section + "reach");
    reach = find_reach(mesh, named, named.as_name());
  } else {
    reach = static_cast<int>(std::ranges::find_if(mesh.reaches, is_river) - mesh.reaches.begin());
  }
  const Setting place = deck.get(section + "x");
  const Vector x = place.list();
  const Grid& grid = mesh.reaches[reach].grid;
  if (x.size() > 2)
    place.refuse("has more than two places", "give one, or the two between which the water enters");
  for (const double at : x) {
    if (!is_within(at, grid.x_min, grid.x_max))
      place.refuse(fmt::format("has {:.10g}, outside the channel", at),
                   fmt::format("give x from {:.10g} to {:.10g}", grid.x_min, grid.x_max));
  }
  return {reach, min(x.front(), x.back()), max(x.front(), x.back())};
}

void read_nodes(const Deck& deck, Sources& sources, Model& model) {
  Mistakes mistakes;
  for (const std::string& name : node_names(deck)) {
    const auto index = static_cast<int>(model.nodes.size());
    model.nodes.push_back({name});
    mistakes.attempt([&] { model.nodes[index] = read_node(deck, sources, model, index); });
  }
  mistakes.raise();
}

void read_laterals(const Deck& deck, Sources& sources, bool is_truth, Model& model) {
  Mistakes mistakes;
  for (const std::string& name : deck.names_of("lateral"))
    mistakes.attempt(
        [&] { model.laterals.push_back(read_lateral(deck, sources, is_truth, model, name)); });
  mistakes.raise();
}

int read_inflow_node(const Deck& deck, const Model& model, const Setting& asking) {
  if (!model.mesh.is_network()) return 0;
  std::vector<std::string> sources;
  for (const Node& node : model.nodes) {
    if (node.law.takes_discharge) sources.push_back(node.name);
  }
  const Setting* named = deck.find("inversion.inflow_node");
  if (named == nullptr ? sources.size() != 1 : std::ranges::count(sources, named->as_name()) == 0) {
    (named != nullptr ? *named : asking)
        .refuse("needs one node that has a discharge",
                sources.empty() ? "give a node type = discharge"
                                : "give inversion.inflow_node, as one of " + listed(sources));
  }
  return static_cast<int>(std::ranges::find(model.nodes,
                                            named != nullptr ? named->as_name() : sources[0],
                                            &Node::name) -
                          model.nodes.begin());
}

void check_nodes(const Deck& deck, const Model& model) {
  for (const Port& port : model.mesh.ports()) {
    if (model.nodes[port.node].law.takes_slope && model.manning[port.cell] == 0)
      deck.get(model.key_of(port.node) + ".type")
          .refuse("cannot be normal_depth without friction",
                  "give channel.manning, or another type");
  }
  const auto drives = [](const Law& law) { return law.takes_discharge || law.takes_level; };
  if (!model.initial.is_steady || (std::ranges::any_of(model.nodes, &Law::lets_out, &Node::law) &&
                                   std::ranges::any_of(model.nodes, drives, &Node::law)))
    return;
  if (model.mesh.is_network())
    throw InputError({deck.path().string()}, "the nodes determine no steady flow",
                     "give one a discharge or a level, and one a level, normal_depth or rating");
  deck.get("right.type")
      .refuse("and left.type determine no steady flow",
              "give one end a discharge or a level, and the other a level, normal_depth or rating");
}

}  // namespace thalweg
