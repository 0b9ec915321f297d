#include "thalweg/setup/read_plan.hpp"

#include <fmt/format.h>

#include "thalweg/flow/channel.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_inversion.hpp"
#include "thalweg/setup/read_observations.hpp"
#include "thalweg/setup/read_problem.hpp"
#include "thalweg/setup/read_scenarios.hpp"

namespace thalweg {

PlanRequest read_plan(const Deck& deck, Sources& sources, const Problem& problem) {
  const Model& model = problem.model;
  const Unknowns& unknowns = problem.unknowns;
  if (!unknowns.bed() && !unknowns.manning() && deck.find("plan.predict") == nullptr)
    deck.get("inversion.unknowns")
        .refuse("has neither the bed nor n, which a plan is for", "add one of them");
  PlanRequest request{
      .has_soundings = false,
      .places = read_places(deck, sources, "plan.places", model.mesh),
      .times = read_times(deck, sources, "plan.times", model.time),
      .count = static_cast<int>(deck.get("plan.count").integer()),
      .sounding_error =
          deck.number_if_set("plan.bed_error").value_or(survey_error_of(deck, model))};
  const Setting wanted = deck.get("plan.kinds");
  for (const int choice : wanted.choices()) {
    if (choice == 0) request.has_soundings = unknowns.bed();
    if (choice > 0) request.kinds.push_back(kinds[choice - 1].kind);
  }
  if (!request.has_soundings && request.kinds.empty())
    wanted.refuse("has only soundings, but the bed is known", "add level or velocity");
  // A fit knows better than the deck what its rows are worth, model error included.
  for (const KindInfo& kind : kinds) {
    const bool is_fitted =
        problem.twin || std::ranges::count(problem.observations->kind, kind.kind) > 0;
    const std::size_t k = index_of(kind.kind);
    request.errors[k] = deck.number_if_set(fmt::format("plan.{}_error", kind.name))
                            .value_or(is_fitted ? 0 : read_stated_errors(deck)[k]);
  }
  if (const Setting* datum = deck.find("observations.datum_error"))
    request.datum_error = datum->error().sd * (datum->error().is_share ? depth_scale(model) : 1);
  if (const Setting* target = deck.find("plan.predict")) {
    for (Scenario& scenario : read_scenarios(deck, sources, problem)) {
      if (scenario.name == lower(unquote(target->text))) request.target = std::move(scenario);
    }
    if (!request.target)
      target->refuse("names no forecast of the deck",
                     fmt::format("add [predict {}]", target->text));
  }
  return request;
}

}  // namespace thalweg
