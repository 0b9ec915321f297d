#include "thalweg/setup/read_structures.hpp"

#include <fmt/format.h>

#include "thalweg/flow/pieces.hpp"
#include "thalweg/setup/read_network.hpp"
#include "thalweg/setup/read_project.hpp"

namespace thalweg {
namespace {

/// One [structure NAME].
class StructureReader {
 public:
  StructureReader(const Deck& deck, Sources& sources, const Model& model, const std::string& name)
      : deck_{deck}, sources_{sources}, model_{model}, section_{"structure." + name + "."} {
    using enum Structure::Type;
    own.name = name;
    own.type = static_cast<Structure::Type>(get("type").choice());
    find("reach");
    const auto [reach, from, to] = read_stretch(deck, section_, model.mesh);
    own.at = {reach, std::midpoint(from, to)};
    if (from < to && own.type != side_weir) get("x").refuse("has two places", "give one");
    bed_ = interpolate(model.bed, model.mesh.locate(own.at));
    if (own.type == weir) add_crest(number("width"));
    if (own.type == side_weir) add_side_weir(to - from);
    if (own.type == gate) add_gate();
    if (own.type == culvert) add_culvert();
    if (own.type == bridge) add_bridge();
    if (own.type == rating) own.rating = read_rating(deck, sources, get("table"));
    for (auto entry = deck.settings().lower_bound(section_);
         entry != deck.settings().end() && entry->first.starts_with(section_); ++entry) {
      if (!used_.contains(std::string{leaf_of(entry->first)}))
        sources.warnings.insert(fmt::format("{} is not used by a structure of type {}",
                                            entry->first, get("type").text));
    }
  }

  Structure own;

 private:
  const Setting* find(const std::string& key) {
    return deck_.find(section_ + *used_.insert(key).first);
  }
  Setting get(const std::string& key) { return deck_.get(section_ + *used_.insert(key).first); }
  double number(const std::string& key) { return get(key).number(); }
  double number(const std::string& key, double otherwise) {
    return find(key) != nullptr ? number(key) : otherwise;
  }

  void add_crest(double width) {
    own.crest = {{0, number("crest")}, {width, number("crest")}};
    own.overflow.coefficient = number("coefficient", own.overflow.coefficient);
  }

  /// Over a culvert or a bridge.
  void add_road(double opening) {
    if (find("crest") != nullptr) add_crest(number("road_width", opening));
  }

  void add_side_weir(double length) {
    add_crest(length > 0 ? number("width", length) : number("width"));
    const Setting* to = find("to");
    if (to == nullptr) return;
    const auto places = to->places();
    if (places.size() > 1 || (places[0].first.empty() && model_.mesh.reaches.size() > 1))
      to->refuse("must be one place", "write it as NAME: x");
    own.tail = {places[0].first.empty() ? 0 : find_reach(model_.mesh, *to, places[0].first),
                places[0].second};
    const Grid& grid = model_.mesh.reaches[own.tail->reach].grid;
    if (!is_within(own.tail->x, grid.x_min, grid.x_max))
      to->refuse("lies outside that reach",
                 fmt::format("give x from {:.10g} to {:.10g}", grid.x_min, grid.x_max));
  }

  void add_gate() {
    Gate& gate = own.gates.emplace_back(Gate{own.name, number("width"), number("crest", bed_)});
    const double coefficient = number("coefficient", gate.free_coefficient);
    gate.drowned_coefficient *= coefficient / std::exchange(gate.free_coefficient, coefficient);
    gate.opening = sources_.series(deck_, get("opening"), model_.time);
    gate.count = Curve::constant(number("count", 1));
  }

  /// At its two ends [m].
  std::array<double, 2> floors() {
    if (find("invert") == nullptr) return {bed_, bed_};
    const Vector levels = get("invert").list();
    if (levels.size() > 2)
      get("invert").refuse("has more than two levels", "give one, or one for each end");
    return {levels.front(), levels.back()};
  }

  void add_culvert() {
    constexpr double concrete = 0.013;   // its n
    constexpr double square_edge = 0.5;  // the loss at such an entrance
    const double span = number("width");
    const auto form = find("shape") != nullptr    ? static_cast<Barrel::Form>(get("shape").choice())
                      : find("height") != nullptr ? Barrel::Form::box
                                                  : Barrel::Form::ellipse;
    constexpr std::array charts{1, 8, 34, 41, 8};  // of HDS 5, by form
    own.culverts.push_back({{form, number("height", span), span, {}},
                            floors(),
                            number("length"),
                            number("manning", concrete),
                            number("entrance_loss", square_edge),
                            1,
                            *inlet_constants(charts[static_cast<int>(form)], 1),
                            number("count", 1)});
    add_road(span * own.culverts[0].count);
  }

  void add_bridge() {
    const double span = number("width");
    const double height = number("height");
    const auto piers = static_cast<int>(number("count", 0));
    const double pier_width = piers > 0 ? number("pier_width") : 0;
    if (piers * pier_width >= span)
      get("pier_width").refuse("leaves no opening", "narrow the piers, or widen the bridge");
    const auto face = [&](double floor) {
      const double soffit = floor + height;
      if (number("crest", HUGE_VAL) < soffit)
        get("crest").refuse("lies under the deck", "give the level of the road");
      constexpr double tall = 1000;  // m: the water over the road is a weir's
      SurveyedSection opening{.points = {{0, soffit}, {0, floor}, {span, floor}, {span, soffit}},
                              .right_bank = 3};
      opening.covers = {
          {{{0, soffit}, {span, soffit}}, {{0, soffit + tall}, {span, soffit + tall}}}};
      for (int k = 1; k <= piers; ++k)
        opening.piers.push_back(
            {span * k / (piers + 1), {floor, soffit}, {pier_width, pier_width}});
      return Strips{opening, Strips::sharp_ramp};
    };
    const auto [entry, exit] = floors();
    own.bridge =
        std::make_shared<const Bridge>(Bridge{{face(entry), face(exit)}, {0, number("length"), 0}});
    add_road(span);
  }

  const Deck& deck_;
  Sources& sources_;
  const Model& model_;
  std::string section_;
  std::set<std::string> used_{"x", "loss_error"};
  double bed_ = 0;  // m
};

}  // namespace

void read_structures(const Deck& deck, Sources& sources, Model& model) {
  if (const Project* project = sources.project(deck)) {
    const std::vector<int> numbers = reach_numbers(*project, model.mesh);
    for (Structure own : project->structures) {
      own.at.reach = numbers[own.at.reach];
      if (own.tail) own.tail->reach = numbers[own.tail->reach];
      const Grid& grid = model.mesh.reaches[own.at.reach].grid;
      if (own.at.x > grid.x_min && own.at.x < grid.x_max)
        model.structures.push_back(std::move(own));
    }
  }
  Mistakes mistakes;
  for (const std::string& name : deck.names_of("structure")) {
    const auto is_it = [&](const Structure& own) { return deck_name(own.name) == name; };
    if (deck.find("structure." + name + ".type") == nullptr &&
        std::ranges::any_of(model.structures, is_it))
      continue;  // It gives one of the project's an error.
    mistakes.attempt([&] {
      model.structures.push_back(StructureReader{deck, sources, model, name}.own);
    });
  }
  mistakes.raise();
}

void check_structures(const Deck& deck, const Model& model) {
  const Mesh& mesh = model.mesh;
  const auto refuse = [&](const Structure& own, const char* cause) {
    const Setting* place = deck.find("structure." + own.name + ".x");
    throw InputError(
        place != nullptr ? place->where : Location{deck.path().string()},
        fmt::format("structure {} at x = {:.10g}{} {}", own.name, own.at.x,
                    mesh.in_reach(own.at.reach), cause),
        model.rules ? "put a section between them" : "give more channel.cells, or auto");
  };
  std::map<int, const Structure*> by_cell;
  for (const Structure& own : model.structures) {
    if (own.is_on_side() && model.rules) continue;
    for (const std::optional<Place>& place : {std::optional{own.at}, own.tail}) {
      if (!place) continue;
      const auto [entry, is_new] = by_cell.emplace(cell_below(mesh, *place), &own);
      if (!is_new && !(own.is_on_side() && entry->second->is_on_side()))
        refuse(own, "shares its place with another");
    }
  }
  if (model.rules) return;
  const Pieces pieces{model};
  for (const Reach& piece : pieces.mesh.reaches) {
    if (piece.grid.cells < Pieces::fewest_cells)
      refuse(*by_cell.lower_bound(piece.first)->second,
             "has fewer than two cells to an end or to the next structure");
  }
}

}  // namespace thalweg
