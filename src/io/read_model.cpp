#include "thalweg/io/read_model.hpp"

#include <fmt/format.h>

#include "thalweg/flow/march.hpp"
#include "thalweg/io/limits.hpp"

namespace thalweg {
namespace {

Grid read_grid(const Deck& deck) {
  const Setting x_max = deck.get("channel.x_max");
  const Grid grid{deck.get("channel.x_min").number(), x_max.number(),
                  static_cast<int>(deck.get("channel.cells").integer())};
  if (!(grid.length() > 0) || !std::isnormal(grid.dx())) {
    x_max.refuse(fmt::format("must be above channel.x_min, which is {}", grid.x_min),
                 "x increases downstream");
  }
  return grid;
}

TimeGrid read_time(const Deck& deck) {
  const Setting end = deck.get("time.end");
  TimeGrid time{deck.get("time.start").number(), end.number()};
  if (!(time.end > time.start))
    end.refuse(fmt::format("must be after time.start, which is {}", time.start),
               "give a later end");
  if (const Setting* step = deck.find("time.step")) {
    const double steps = std::ceil((time.end - time.start) / step->number() * (1 - 1e-9));
    if (steps > max_steps)
      step->refuse(fmt::format("makes more than {} steps", max_steps),
                   "lengthen it, or leave it out");
    time.steps = std::max(1, static_cast<int>(steps));
  }
  return time;
}

End read_end(const Deck& deck, Sources& sources, const std::string& side, const TimeGrid& time) {
  End end{static_cast<EndType>(deck.get(side + ".type").choice())};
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
  return end;
}

Scheme read_scheme(const Deck& deck) {
  const Setting kernel = deck.get("scheme.kernel");
  Scheme scheme{.limiter = static_cast<Limiter>(deck.get("scheme.limiter").choice()),
                .dry_depth = deck.number_if_set("scheme.dry_depth").value_or(0),
                .kernel = std::array{"auto", "scalar", "avx2", "avx512"}[kernel.choice()]};
  try {
    find_kernel(scheme.kernel);
  } catch (const SolveError& error) {
    kernel.refuse(std::string{"cannot be used: "} + error.what(), "leave it at auto");
  }
  return scheme;
}

/// The model on a grid `refine` times finer, over the bed and n that these keys give.
Model read_model_with(const Deck& deck, Sources& sources, std::string_view bed_key,
                      std::string_view manning_key, int refine) {
  Model model;
  Mistakes mistakes;
  mistakes.attempt([&] { model.grid = read_grid(deck); });
  mistakes.attempt([&] { model.time = read_time(deck); });
  mistakes.raise();
  // A table at the cell centres, such as bed.csv, covers the channel.
  const double slack = 0.5 * model.grid.dx();
  model.grid.cells *= refine;
  const auto read_profile = [&](std::string_view key, Vector& values) {
    mistakes.attempt([&] { values = sources.profile(deck, deck.get(key), model.grid, slack); });
  };
  read_profile("channel.width", model.width);
  read_profile(bed_key, model.bed);
  read_profile(manning_key, model.manning);
  model.radius = static_cast<Radius>(deck.get("channel.radius").choice());

  Initial& initial = model.initial;
  read_profile("initial.level", initial.level);
  initial.motion.resize(model.grid.cells);
  initial.motion_is_discharge = deck.find("initial.discharge") != nullptr;
  if (initial.motion_is_discharge) read_profile("initial.discharge", initial.motion);
  if (const Setting* velocity = deck.find("initial.velocity")) {
    if (initial.motion_is_discharge)
      velocity->refuse("and initial.discharge are both set", "keep one of the two");
    read_profile("initial.velocity", initial.motion);
  }

  mistakes.attempt([&] { model.left = read_end(deck, sources, "left", model.time); });
  mistakes.attempt([&] { model.right = read_end(deck, sources, "right", model.time); });
  mistakes.attempt([&] { model.scheme = read_scheme(deck); });
  mistakes.raise();
  return model;
}

}  // namespace

Model read_model(const Deck& deck, Sources& sources) {
  return read_model_with(deck, sources, "channel.bed", "channel.manning", 1);
}

Model read_truth(const Deck& deck, Sources& sources) {
  const Setting refine = deck.get("twin.refine");
  if (refine.number() * deck.get("channel.cells").number() > limits::cells) {
    refine.refuse(fmt::format("makes more than {:.0f} cells", limits::cells), "lower it");
  }
  return read_model_with(deck, sources,
                         deck.find("twin.bed") != nullptr ? "twin.bed" : "channel.bed",
                         deck.find("twin.manning") != nullptr ? "twin.manning" : "channel.manning",
                         static_cast<int>(refine.integer()));
}

}  // namespace thalweg
