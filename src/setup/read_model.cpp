#include "thalweg/setup/read_model.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/flow/nodes/open.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/auto_cells.hpp"
#include "thalweg/setup/read_channel.hpp"
#include "thalweg/setup/read_network.hpp"
#include "thalweg/setup/read_step_rules.hpp"
#include "thalweg/setup/read_structures.hpp"

namespace thalweg {
namespace {

/// In seconds: since time.start, if that is a date.
double read_instant(const Deck& deck, const Setting& setting, const Setting& start) {
  const auto date = setting.date();
  if (!date) return setting.number();
  if (!start.date())
    setting.refuse("is a date, but time.start is none", "give time.start as a date too");
  if (date->has_zone != start.date()->has_zone)
    setting.refuse("and time.start must both have a time zone, or neither", "add it");
  const std::optional<Zone> zone = zone_of_deck(deck);
  return zone ? zone->place(*date).since(zone->place(*start.date())) : date->since(*start.date());
}

Stepping read_stepping(const Deck& deck) {
  return static_cast<Stepping>(deck.get("scheme.stepping").choice());
}

/// Where the first of the ends' tables stops; NaN if they have none.
double end_of_series(const Deck& deck, Sources& sources) {
  double end = NAN;
  for (const auto& [name, setting] : deck.settings()) {
    if (!is_one_of(setting.key().name, "left.discharge left.level right.discharge right.level"))
      continue;
    if (const Curve* curve = sources.table_curve(deck, setting))
      end = std::fmin(end, curve->knots.back());
  }
  return end;
}

TimeGrid read_time(const Deck& deck, Sources& sources, bool is_instant) {
  const Setting start = deck.get("time.start");
  TimeGrid time{read_instant(deck, start, start), read_instant(deck, start, start)};
  const Stepping stepping = read_stepping(deck);
  if (stepping == Stepping::steady && deck.find("time.end") == nullptr)
    return {time.start, std::fmax(end_of_series(deck, sources), time.start)};
  if (is_instant) return time;
  const Setting end = deck.get("time.end");
  time.end = read_instant(deck, end, start);
  if (!(time.end > time.start))
    end.refuse("must be after time.start, which is " + start.text, "give a later end");
  time.start -= deck.number_if_set("time.spin_up").value_or(0);
  if (const Setting* step = deck.find("time.step")) {
    if (stepping == Stepping::steady)
      step->refuse("has no use with scheme.stepping = steady", "leave it out");
    if (stepping == Stepping::implicit_steps) time.method = stepping;
    const double steps = std::ceil((time.end - time.start) / step->number() * (1 - 1e-9));
    if (steps > max_steps)
      step->refuse(fmt::format("makes more than {} steps", max_steps),
                   "lengthen it, or leave it out");
    time.steps = std::max(1, static_cast<int>(steps));
  }
  return time;
}

Scheme read_scheme(const Deck& deck) {
  const Setting kernel = deck.get("scheme.kernel");
  Scheme scheme{.limiter = static_cast<Limiter>(deck.get("scheme.limiter").choice()),
                .dry_depth = deck.number_if_set("scheme.dry_depth").value_or(0),
                .kernel = std::array{"auto", "scalar", "avx2", "avx512"}[kernel.choice()],
                .stepping = read_stepping(deck),
                .accuracy = deck.number_if_set("scheme.accuracy").value_or(0)};
  try {
    find_kernel(scheme.kernel);
  } catch (const SolveError& error) {
    kernel.refuse(std::string{"cannot be used: "} + error.what(), "leave it at auto");
  }
  return scheme;
}

void read_given_start(const Deck& deck, Sources& sources, Model& model) {
  Initial& initial = model.initial;
  initial.level = sources.profile(deck, "initial.level", model.mesh);
  const Setting* velocity = deck.find("initial.velocity");
  const Setting* discharge = deck.find("initial.discharge");
  if (velocity != nullptr && discharge != nullptr)
    velocity->refuse("and initial.discharge are both set", "keep one of the two");
  initial.motion_is_discharge = discharge != nullptr;
  const Setting* motion = discharge != nullptr ? discharge : velocity;
  initial.motion = motion != nullptr ? sources.profile(deck, motion->name, model.mesh)
                                     : Vector(model.mesh.cells);
  // The storage of a node starts still, at the level of the river there.
  for (const Reach& pond : model.mesh.reaches) {
    const std::vector<Port> ports = model.mesh.ports_of(pond.from);
    const auto river =
        std::ranges::find_if(ports, [&](const Port& port) { return port.cell != pond.first; });
    if (deck.find("reach." + pond.name + ".area") == nullptr || river == ports.end()) continue;
    pond.cells().assign(initial.level, Vector(pond.grid.cells, initial.level[river->cell]));
    pond.cells().assign(initial.motion, Vector(pond.grid.cells));
  }
}

struct ModelChoice {
  ChannelChoice channel;
  bool steady;
  bool by_sections = false;
};

bool starts_steady(const Deck& deck) {
  return deck.get("initial.state").choice() == 1 || read_stepping(deck) == Stepping::steady;
}

Model read_on(const Deck& deck, Sources& sources, const Mesh& mesh, const ModelChoice& choice) {
  Model model{.mesh = mesh, .time = read_window(deck, sources, choice.steady)};
  model.initial.is_steady = choice.steady || starts_steady(deck);
  model.reads_channel_velocity = deck.get("observations.velocity_of").choice() == 1;
  Mistakes mistakes;
  mistakes.attempt([&] { read_channels(reach_decks(deck, mesh), sources, choice.channel, model); });
  mistakes.attempt([&] { read_laterals(deck, sources, choice.channel.is_truth, model); });
  if (!model.initial.is_steady) {
    mistakes.attempt([&] { read_given_start(deck, sources, model); });
  } else if (deck.find("initial.level") != nullptr) {
    sources.warnings.insert("initial.level is not used: the flow starts steady");
  }
  mistakes.attempt([&] { read_nodes(deck, sources, model); });
  mistakes.attempt([&] { model.scheme = read_scheme(deck); });
  mistakes.raise();
  check_nodes(deck, model);
  read_structures(deck, sources, model);
  if (choice.by_sections) read_step_rules(deck, sources, model);
  return model;
}

Grid refined(const Grid& grid, const Setting& factor, int all_cells) {
  if (factor.number() * all_cells > limits::cells)
    factor.refuse(fmt::format("makes more than {:.0f} cells", limits::cells), "lower it");
  return grid.refined(static_cast<int>(factor.integer()));
}

/// By a key that each reach may have its own of, or none.
Mesh refined(const Deck& deck, const Mesh& mesh, std::string_view key) {
  std::vector<Reach> reaches = mesh.reaches;
  for (Reach& reach : reaches) {
    const Deck own = deck.of_reach(reach.name);
    if (const Setting* factor = own.find(key))
      reach.grid = refined(reach.grid, *factor, mesh.cells);
  }
  return Mesh{std::move(reaches)};
}

/// Over the last tenth of the reach, so that one rough cell has no say.
void add_slopes_of_open_ends(Model& model) {
  for (const Port& port : model.mesh.ports()) {
    if (model.nodes[port.node].law != OpenLaw::law) continue;
    const int other =
        port.cell + port.inward() * std::max(1, model.mesh.reaches[port.reach].grid.cells / 10);
    model.nodes[port.node].slope = (model.bed[other] - model.bed[port.cell]) /
                                   abs(model.mesh.place(other).x - model.mesh.place(port.cell).x);
  }
}

}  // namespace

TimeGrid read_window(const Deck& deck, Sources& sources, bool steady) {
  return read_time(deck, sources,
                   steady || (starts_steady(deck) && deck.find("time.end") == nullptr));
}

Model read_model(const Deck& deck, Sources& sources, bool steady, bool infers_bed,
                 const Mesh* given) {
  const bool by_sections = steps_by_sections(deck, sources, infers_bed);
  const auto on = [&](const Mesh& mesh) {
    Model model = read_on(deck, sources, mesh, {{false, infers_bed}, steady, by_sections});
    add_slopes_of_open_ends(model);
    return model;
  };
  if (given != nullptr) return on(*given);
  Mesh mesh;
  Mistakes mistakes;
  mistakes.attempt([&] { mesh = read_even_mesh(deck, sources); });
  mistakes.attempt([&] { read_window(deck, sources, steady); });
  mistakes.raise();
  const std::vector<Deck> decks = reach_decks(deck, mesh);
  if (by_sections) {
    mesh = mesh_of_sections(deck, sources, mesh);
  } else if (std::ranges::any_of(
                 decks, [](const Deck& own) { return own.get("channel.cells").is_auto(); })) {
    const std::string id = fmt::format("{}{} {}", flow_settings_id(deck), steady, infers_bed);
    if (sources.last_cells.first != id)
      sources.last_cells = {id, choose_cells(decks, sources, mesh, on)};
    mesh = sources.last_cells.second;
  }
  Model model = on(by_sections ? mesh : refined(deck, mesh, "channel.refine"));
  check_structures(deck, model);
  return model;
}

std::shared_ptr<const Model> read_finer(const Deck& deck, Sources& sources, const Model& model,
                                        bool infers_bed) {
  if (model.rules) return nullptr;  // Its sections are the model that is asked for.
  const std::set<std::string> warnings = sources.warnings;
  std::shared_ptr<const Model> finer;
  try {
    finer = std::make_shared<Model>(read_on(deck, sources, model.mesh.refined(2),
                                            {{false, infers_bed}, model.time.is_instant()}));
  } catch (const InputError&) {  // A formula need only be valid at the centres.
  }
  sources.warnings = warnings;
  return finer;
}

Model read_truth(const Deck& deck, Sources& sources, const Model& model, bool infers_bed) {
  Model truth =
      read_on(deck, sources, model.rules ? model.mesh : refined(deck, model.mesh, "twin.refine"),
              {{true, infers_bed}, false, model.rules != nullptr});
  for (std::size_t k = 0; k < model.nodes.size(); ++k) truth.nodes[k].slope = model.nodes[k].slope;
  if (const Setting* inflow = deck.find("twin.inflow"))
    truth.nodes[read_inflow_node(deck, model, *inflow)].discharge =
        sources.series(deck, *inflow, truth.time);
  return truth;
}

}  // namespace thalweg
