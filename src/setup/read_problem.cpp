#include "thalweg/setup/read_problem.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/channel_warnings.hpp"
#include "thalweg/setup/contradictions.hpp"
#include "thalweg/setup/guess_hydrograph.hpp"
#include "thalweg/setup/join_events.hpp"
#include "thalweg/setup/read_biases.hpp"
#include "thalweg/setup/read_inversion.hpp"
#include "thalweg/setup/read_model.hpp"
#include "thalweg/setup/read_network.hpp"
#include "thalweg/setup/read_observations.hpp"
#include "thalweg/setup/read_project.hpp"
#include "thalweg/setup/read_sections.hpp"

namespace thalweg {
namespace {

OutputRequest read_output(const Deck& deck, Sources& sources, const Model& model) {
  OutputRequest output{read_times(deck, sources, "output.times", model.time),
                       read_places(deck, sources, "output.gauges", model.mesh)};
  if (output.times.empty()) output.times = {model.time.end};
  if (output.gauges.empty()) output.gauges = model.mesh.places();
  if (static_cast<double>(kinds.size() * output.times.size() * output.gauges.size()) >
      limits::rows) {
    deck.get("output.times")
        .refuse(fmt::format("and output.gauges ask for more than {:.0f} values", limits::rows),
                "ask for fewer");
  }
  output.details = deck.is_on("output.details", !deck.is_ensemble());
  output.is_of_study = deck.is_ensemble();
  output.histories = deck.get("output.histories").is_on();
  if (const std::optional<Stamp> start = deck.get("time.start").date())
    output.clocks = {instant_text(start->seconds) + (start->has_zone ? " UTC" : "")};
  output.is_in_feet = deck.get("output.units").chosen() == "project" && has_feet(deck, sources);
  add_project_names(deck, sources, model, output);
  return output;
}

MapPlaces read_map_places(const Deck& deck, Sources& sources, const Mesh& mesh) {
  constexpr std::size_t most_of_a_file = 3000;  // Enough to see where they lie.
  MapPlaces places;
  for (const Reach& reach : mesh.reaches) {
    const RiverMap* line = sources.map(deck.of_reach(reach.name));
    if (line == nullptr) continue;
    places.has_degrees = line->has_degrees();
    for (const int axis : {0, 1}) {
      places.cells[axis].resize(mesh.cells, NAN);
      for (int i = 0; i < reach.grid.cells; ++i)
        places.cells[axis][reach.first + i] = line->coordinates_at(reach.grid.centre(i))[axis];
    }
  }
  for (const auto& [file, points] : sources.map_points) {
    for (std::size_t k = 0; k < points.size();
         k += 3 * (1 + points.size() / (3 * most_of_a_file))) {
      for (const std::size_t part : {0, 1, 2}) places.points[part].push_back(points[k + part]);
    }
  }
  return places;
}

std::shared_ptr<ObservedTruth> shared_truth(const Deck& deck, Sources& sources) {
  const std::string id = flow_settings_id(deck);
  if (sources.last_truth.first != id) sources.last_truth = {id, std::make_shared<ObservedTruth>()};
  return sources.last_truth.second;
}

Twin read_twin(const Deck& deck, Sources& sources, const Model& model, bool infers_bed) {
  if (const Setting* file = deck.find("observations.file"))
    file->refuse("and [twin] both supply the data", "keep one of the two");
  Twin twin{.truth = read_truth(deck, sources, model, infers_bed),
            .bed = sources.profile(deck, "twin.bed", model.mesh, model.bed),
            .noise = deck.get("twin.noise").number(),
            .seed = static_cast<std::uint64_t>(deck.get("twin.seed").integer()),
            .surface_factor = deck.number_if_set("twin.surface_factor")
                                  .value_or(deck.get("observations.surface_factor").number()),
            .kinds = read_used_kinds(deck),
            .gauges = read_places(deck, sources, "twin.gauges", model.mesh),
            .times = read_times(deck, sources, "twin.times", model.time),
            .errors = read_stated_errors(deck)};
  if (const Setting* use = deck.find("observations.use");
      use != nullptr && std::ranges::count(use->choices(), std::ssize(kinds)) > 0)
    use->refuse("has peak_level, but a twin is observed at times", "give level, and twin.times");
  if (twin.kinds.empty()) twin.kinds = {Kind::velocity};
  if (const Setting* pilot = deck.find("twin.pilot_seed")) twin.pilot_seed = pilot->integer();
  scale_scheme(twin.truth);
  if (deck.is_ensemble()) twin.last_observed = shared_truth(deck, sources);
  return twin;
}

/// What counts in explicit steps, or needs them, keeps them.
void settle_stepping(const Deck& deck, Problem& problem) {
  Stepping& stepping = problem.model.scheme.stepping;
  const bool observes_every_step =
      problem.twin && problem.twin->times.empty() && !problem.model.time.is_instant();
  if (stepping == Stepping::automatic &&
      (observes_every_step || problem.output.histories || problem.optimizer == Optimizer::descent ||
       problem.gradient == Gradient::continuous))
    stepping = Stepping::explicit_steps;
  if (stepping == Stepping::automatic || stepping == Stepping::explicit_steps) return;
  if (problem.gradient == Gradient::continuous)
    deck.get("scheme.stepping")
        .refuse("must be explicit for the continuous gradient", "leave it at auto");
  if (observes_every_step && stepping == Stepping::steady)
    deck.get("scheme.stepping")
        .refuse("is steady, so the twin has no steps to be observed at", "give twin.times");
}

/// By the speed of waves in still water, which no flow stays far below.
void check_size(const Deck& deck, const Problem& problem) {
  const Model& model = problem.model;
  const double steps = model.time.steps > 0
                           ? model.time.steps
                           : (model.time.end - model.time.start) * celerity(depth_scale(model)) /
                                 (problem.cfl * model.mesh.dx());
  if (!(steps <= max_steps) && model.scheme.stepping != Stepping::steady)
    deck.get("time.end")
        .refuse(fmt::format("needs more than {} steps", max_steps),
                "check its unit and the levels' datum, or use fewer cells");
  if (!problem.twin) return;
  const Twin& twin = *problem.twin;
  const double rows =
      static_cast<double>(twin.kinds.size() *
                          (twin.gauges.empty() ? model.bed.size() : twin.gauges.size())) *
      (twin.times.empty() ? steps : static_cast<double>(twin.times.size()));
  if (rows > limits::rows) {
    throw InputError({deck.path().string()},
                     fmt::format("[twin] would make more than {:.0f} observations", limits::rows),
                     "give fewer twin.gauges or twin.times");
  }
}

void read_holdout(const Deck& deck, Problem& problem) {
  const Setting* setting = deck.find("observations.holdout");
  if (setting == nullptr) return;
  const Mesh& mesh = problem.model.mesh;
  const Observations gauges =
      problem.twin ? Observations::on_grid(Vector{0.0}, problem.twin->kinds, problem.twin_gauges())
                   : Observations{};
  for (const auto& [name, x] : setting->places()) {
    if (name.empty() && mesh.reaches.size() > 1)
      setting->refuse("needs a reach in a network", "write it as NAME: x");
    const Place wanted{name.empty() ? 0 : find_reach(mesh, *setting, name), x};
    const Reach& reach = mesh.reaches[wanted.reach];
    const Place nearest = nearest_gauge(problem.twin ? gauges : *problem.observations, wanted);
    if (nearest.reach != wanted.reach ||
        abs(nearest.x - x) > table_slack(deck.of_reach(reach.name), reach.grid)) {
      setting->refuse(
          fmt::format("names x = {}{}, where there is no gauge", x, mesh.in_reach(wanted.reach)),
          fmt::format("the nearest is at {}{}", nearest.x, mesh.in_reach(nearest.reach)));
    }
    problem.holdout.push_back(wanted);
  }
}

void question_what_is_left(const Setting& setting, Sources& sources, std::size_t kept,
                           std::size_t outside, const std::string& range) {
  if (kept == 0) setting.refuse("has no value from " + range, "give values in that range");
  if (outside > 0)
    sources.warnings.insert(
        fmt::format("{}: left out {} values outside {}", setting.name, outside, range));
}

/// Without its held-out gauges. The deck is whole, and has no events.
Problem read_run(const Deck& deck, Sources& sources, Task task, const Mesh* mesh = nullptr) {
  const bool infers_bed =
      task != Task::simulate && std::ranges::count(deck.get("inversion.unknowns").choices(), 0) > 0;
  Problem problem{.model = read_model(deck, sources, is_steady_by_its_data(deck, sources, task),
                                      infers_bed, mesh),
                  .cfl = deck.get("time.cfl").number(),
                  .refine = deck.number_if_set("channel.refine").value_or(1)};
  Mistakes mistakes;
  mistakes.attempt([&] { problem.output = read_output(deck, sources, problem.model); });
  if (task == Task::invert || task == Task::plan)
    mistakes.attempt([&] { read_inversion(deck, sources, problem); });
  if (task == Task::plan || task == Task::predict)
    problem.observations = std::make_shared<Observations>();
  if (task == Task::invert) {
    mistakes.attempt([&] {
      if (deck.has_section("twin")) {
        problem.twin = read_twin(deck, sources, problem.model, infers_bed);
        problem.model.scheme =
            problem.twin->truth.scheme;  // Or the truth could not be fitted exactly.
      } else {
        problem.observations = read_observations(deck, sources, problem.model);
      }
    });
  }
  mistakes.raise();
  if (problem.output.details)
    problem.output.map = read_map_places(deck, sources, problem.model.mesh);
  if (task == Task::invert && !problem.twin && problem.unknowns.inflow())
    guess_hydrograph(deck, sources, problem);
  settle_stepping(deck, problem);
  if (task != Task::simulate) read_biases(deck, sources, problem);
  if (task == Task::invert && !problem.is_exact_twin())
    problem.finer = read_finer(deck, sources, problem.model, infers_bed);
  check_size(deck, problem);
  scale_scheme(problem.model);
  if (!problem.model.rules) warn_of_channel(deck, sources, problem.model);
  warn_of_gaps(deck, sources, problem.model);
  if (problem.observations) problem.omission = omission_among(problem.model, *problem.observations);
  if (task == Task::invert && problem.omission.empty())
    problem.omission = doubt_untimed_levels(deck, sources);
  // A project's own inputs have been through its own program.
  if (!problem.twin && (problem.observations || sources.project(deck) == nullptr))
    problem.contradiction = find_contradiction(deck, problem);
  return problem;
}

/// On the cells of the one that needs most.
Problem read_events(const Deck& given, Sources& sources, Task task) {
  std::vector<EventProblem> events;
  std::vector<Deck> decks;
  for (const auto& [name, settings] : given.events()) {
    decks.push_back(whole_deck(given.with(settings), sources));
    EventProblem& event = events.emplace_back(
        EventProblem{name, settings.empty() ? Location{given.path().string()} : settings[0].where,
                     read_run(decks.back(), sources, task)});
    for (const Setting& setting : settings) event.own_keys.insert(setting.name);
  }
  if (given.find("observations.file") != nullptr &&
      std::ranges::all_of(
          events, [](const auto& own) { return own.own_keys.contains("observations.file"); }))
    sources.warnings.insert(
        "observations.file is not used, as each event has its own; give it an [event] too");
  if (events.size() == 1) return std::move(events[0].problem);
  if (events[0].problem.gradient == Gradient::continuous)
    given.get("inversion.gradient").refuse("cannot be continuous with events", "leave it out");
  const Mesh finest = std::ranges::max_element(events, {}, [](const EventProblem& own) {
                        return own.problem.model.mesh.cells;
                      })->problem.model.mesh;
  for (std::size_t k = 0; k < events.size(); ++k) {
    if (events[k].problem.model.mesh.centres() != finest.centres())
      events[k].problem = read_run(decks[k], sources, task, &finest);
  }
  Problem all = join_events(std::move(events));
  if (task != Task::simulate) read_biases(decks[0], sources, all);
  return all;
}

}  // namespace

Vector read_times(const Deck& deck, Sources& sources, std::string_view key,
                  const TimeGrid& window) {
  const Setting* setting = deck.find(key);
  if (setting == nullptr || window.is_instant()) return {};
  Vector times = setting->list();
  const auto outside =
      std::erase_if(times, [&](double time) { return !is_within(time, window.start, window.end); });
  question_what_is_left(*setting, sources, times.size(), outside,
                        fmt::format("{} to {}", window.start, window.end));
  std::ranges::sort(times);
  return times;
}

std::vector<Place> read_places(const Deck& deck, Sources& sources, std::string_view key,
                               const Mesh& mesh) {
  const Setting* setting = deck.find(key);
  if (setting == nullptr) return {};
  std::vector<Place> places;
  std::size_t outside = 0;
  for (const auto& [name, x] : setting->places()) {
    const int named = name.empty() ? -1 : find_reach(mesh, *setting, name);
    const std::size_t before = places.size();
    for (int k = 0; k < std::ssize(mesh.reaches); ++k) {
      const Grid& grid = mesh.reaches[k].grid;
      if ((named < 0 || named == k) && is_within(x, grid.x_min, grid.x_max))
        places.push_back({k, x});
    }
    outside += places.size() == before ? 1 : 0;
  }
  const Grid& only = mesh.reaches[0].grid;
  question_what_is_left(*setting, sources, places.size(), outside,
                        mesh.reaches.size() > 1 ? "x_min to x_max of a reach"
                                                : fmt::format("{} to {}", only.x_min, only.x_max));
  std::sort(places.begin(), places.end());
  return places;
}

Task task_of(const Deck& deck) {
  const Deck first = deck.with_first_event();
  return first.has_section("twin") || first.has_section("observations") ? Task::invert
                                                                        : Task::simulate;
}

bool is_steady_by_its_data(const Deck& given, Sources& sources, Task task) {
  const Deck deck = whole_deck(given, sources);
  // A simulation may be about to make those files.
  const bool asks = task == Task::invert ||
                    (deck.find("time.end") == nullptr && deck.get("initial.state").choice() == 0 &&
                     deck.get("scheme.stepping").choice() != static_cast<int>(Stepping::steady));
  const Timed timed = asks ? timing_of_files(deck, sources) : Timed::rows;
  if (timed == Timed::rows) return false;
  if (const Project* project = sources.project(deck);
      project != nullptr && project->profiles.size() > 1)
    deck.get("observations.file")
        .refuse("has no times, but the project has more than one flow",
                "give channel.profiles as one of " + listed(project->profiles) +
                    "; or add a column profile");
  return timed == Timed::peaks ? deck.find("time.end") == nullptr
                               : changing_series(deck, sources).empty();
}

Problem read_problem(const Deck& given, Sources& sources, Task task) {
  Problem problem = given.events().empty() ? read_run(whole_deck(given, sources), sources, task)
                                           : read_events(given, sources, task);
  if (problem.unknowns.manning_stage() && problem.model.time.is_instant())
    given.get("inversion.unknowns")
        .refuse("has manning_stage, but one steady flow has one stage",
                "fit several flows, or remove it");
  if (task == Task::invert && given.find("observations.holdout") != nullptr)
    read_holdout(whole_deck(given.with_first_event(), sources), problem);
  return problem;
}

}  // namespace thalweg
