#include "thalweg/setup/read_model.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/setup/auto_cells.hpp"
#include "thalweg/setup/read_channel.hpp"

namespace thalweg {
namespace {

/// Equal cells, which automatic ones start from.
Grid read_grid(const Deck& deck, Sources& sources) {
  const std::shared_ptr<const Survey> survey = sources.survey(deck);
  const auto end = [&](const char* key, const SurveyedSection* section) {
    return section != nullptr && deck.find(key) == nullptr ? section->x : deck.get(key).number();
  };
  const Setting cells = deck.get("channel.cells");
  Grid grid{end("channel.x_min", survey ? &survey->front() : nullptr),
            end("channel.x_max", survey ? &survey->back() : nullptr),
            cells.is_auto() ? fewest_auto_cells : static_cast<int>(cells.integer())};
  if (!(grid.length() > 0) || !std::isnormal(grid.dx())) {
    if (deck.find("channel.x_max") == nullptr)
      deck.get("channel.x_min")
          .refuse("must lie before the last section", "x increases downstream");
    deck.get("channel.x_max")
        .refuse(fmt::format("must be above channel.x_min, which is {}", grid.x_min),
                "x increases downstream");
  }
  return grid;
}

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
  for (const char* key : {"left.discharge", "left.level", "right.discharge", "right.level"}) {
    const Setting* setting = deck.find(key);
    if (const Curve* curve = setting != nullptr ? sources.table_curve(deck, *setting) : nullptr)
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

BoundaryCondition read_end(const Deck& deck, Sources& sources, const std::string& side,
                           const TimeGrid& time) {
  BoundaryCondition end{static_cast<BoundaryType>(deck.get(side + ".type").choice())};
  const auto wanted = [&](const std::string& key, bool is_taken) {
    if (!is_taken && deck.find(side + key) != nullptr) {
      sources.warnings.insert(fmt::format("{}{} is not used by an end of type {}", side, key,
                                          deck.get(side + ".type").text));
    }
    return is_taken;
  };
  if (wanted(".discharge", end.takes_discharge()))
    end.discharge = sources.series(deck, deck.get(side + ".discharge"), time);
  if (wanted(".level", end.takes_level()))
    end.level = sources.series(deck, deck.get(side + ".level"), time);
  if (wanted(".slope", end.type == BoundaryType::normal_depth))
    end.slope = deck.get(side + ".slope").number();
  if (wanted(".table", end.type == BoundaryType::rating))
    end.rating = read_rating(deck, sources, deck.get(side + ".table"));
  return end;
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

void read_given_start(const Deck& deck, Sources& sources, Model& model, double slack) {
  Initial& initial = model.initial;
  initial.level = sources.profile(deck, deck.get("initial.level"), model.grid, slack);
  const Setting* velocity = deck.find("initial.velocity");
  const Setting* discharge = deck.find("initial.discharge");
  if (velocity != nullptr && discharge != nullptr)
    velocity->refuse("and initial.discharge are both set", "keep one of the two");
  initial.motion_is_discharge = discharge != nullptr;
  const Setting* motion = discharge != nullptr ? discharge : velocity;
  initial.motion = motion != nullptr ? sources.profile(deck, *motion, model.grid, slack)
                                     : Vector(model.grid.cells);
}

void check_ends(const Deck& deck, const Model& model) {
  for (const auto& [key, end, manning] :
       {std::tuple{"left.type", &model.left, model.manning.front()},
        {"right.type", &model.right, model.manning.back()}}) {
    if (end->type == BoundaryType::normal_depth && manning == 0)
      deck.get(key).refuse("cannot be normal_depth without friction",
                           "give channel.manning, or another type");
  }
  const auto is_blind = [](const BoundaryCondition& end) {
    return end.type == BoundaryType::wall || end.type == BoundaryType::discharge;
  };
  const auto is_passive = [](const BoundaryCondition& end) {
    return !end.takes_discharge() && !end.takes_level();
  };
  if (model.initial.is_steady && ((is_blind(model.left) && is_blind(model.right)) ||
                                  (is_passive(model.left) && is_passive(model.right)))) {
    deck.get("right.type")
        .refuse(
            "and left.type determine no steady flow",
            "give one end a discharge or a level, and the other a level, normal_depth or rating");
  }
}

struct ModelChoice {
  ChannelChoice channel;
  std::optional<Grid> grid;  // or else that of read_grid
  bool steady;
};

Model read_model_with(const Deck& deck, Sources& sources, const ModelChoice& choice) {
  Model model;
  model.initial.is_steady = choice.steady || deck.get("initial.state").choice() == 1 ||
                            read_stepping(deck) == Stepping::steady;
  Mistakes mistakes;
  mistakes.attempt([&] { model.grid = choice.grid ? *choice.grid : read_grid(deck, sources); });
  mistakes.attempt([&] {
    model.time =
        read_time(deck, sources,
                  choice.steady || (model.initial.is_steady && deck.find("time.end") == nullptr));
  });
  mistakes.raise();
  const double slack = table_slack(deck, model.grid);
  mistakes.attempt([&] {
    read_channel(deck, sources, {choice.channel.is_truth, choice.channel.infers_bed, slack}, model);
  });
  if (!model.initial.is_steady) {
    mistakes.attempt([&] { read_given_start(deck, sources, model, slack); });
  } else if (deck.find("initial.level") != nullptr) {
    sources.warnings.insert("initial.level is not used: the flow starts steady");
  }
  mistakes.attempt([&] { model.left = read_end(deck, sources, "left", model.time); });
  mistakes.attempt([&] { model.right = read_end(deck, sources, "right", model.time); });
  mistakes.attempt([&] { model.scheme = read_scheme(deck); });
  mistakes.raise();
  check_ends(deck, model);
  return model;
}

Grid refined(const Grid& grid, const Setting& factor) {
  if (factor.number() * grid.cells > limits::cells)
    factor.refuse(fmt::format("makes more than {:.0f} cells", limits::cells), "lower it");
  return grid.refined(static_cast<int>(factor.integer()));
}

Model read_on(const Deck& deck, Sources& sources, const ModelChoice& choice) {
  Model model = read_model_with(deck, sources, choice);
  // Over the last tenth of the channel, so that one rough cell has no say.
  const auto fall_to_end = [&](int cell, int inward) {
    const int other = cell + inward * std::max(1, model.grid.cells / 10);
    return (model.bed[other] - model.bed[cell]) /
           abs(model.grid.centre(other) - model.grid.centre(cell));
  };
  if (model.left.type == BoundaryType::open) model.left.slope = fall_to_end(0, 1);
  if (model.right.type == BoundaryType::open)
    model.right.slope = fall_to_end(model.grid.cells - 1, -1);
  return model;
}

}  // namespace

Model read_model(const Deck& deck, Sources& sources, bool steady, bool infers_bed) {
  const auto on = [&](std::optional<Grid> grid) {
    return read_on(deck, sources, {{false, infers_bed}, std::move(grid), steady});
  };
  std::optional<Grid> grid;
  if (deck.get("channel.cells").is_auto()) {
    const std::string id = fmt::format("{}{} {}", flow_settings_id(deck), steady, infers_bed);
    if (sources.last_cells.first != id)
      sources.last_cells = {id, choose_cells(deck, sources, read_grid(deck, sources), on)};
    grid = sources.last_cells.second;
  }
  if (const Setting* factor = deck.find("channel.refine"))
    grid = refined(grid ? *grid : read_grid(deck, sources), *factor);
  return on(std::move(grid));
}

std::shared_ptr<const Model> read_finer(const Deck& deck, Sources& sources, const Model& model) {
  const std::set<std::string> warnings = sources.warnings;
  std::shared_ptr<const Model> finer;
  try {
    finer = std::make_shared<Model>(
        read_model_with(deck, sources,
                        {{false, model.survey && !model.shapes->front().is_rigid},
                         model.grid.refined(2),
                         model.time.is_instant()}));
  } catch (const InputError&) {  // A formula need only be valid at the centres.
  }
  sources.warnings = warnings;
  return finer;
}

Model read_truth(const Deck& deck, Sources& sources, const Model& model) {
  Model truth = read_model_with(deck, sources,
                                {{true, model.survey && !model.shapes->front().is_rigid},
                                 refined(model.grid, deck.get("twin.refine")),
                                 false});
  truth.left.slope = model.left.slope;
  truth.right.slope = model.right.slope;
  if (const Setting* inflow = deck.find("twin.inflow"))
    truth.left.discharge = sources.series(deck, *inflow, truth.time);
  return truth;
}

}  // namespace thalweg
