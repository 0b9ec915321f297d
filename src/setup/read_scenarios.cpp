#include "thalweg/setup/read_scenarios.hpp"

#include <fmt/format.h>

#include "thalweg/setup/read_problem.hpp"

namespace thalweg {
namespace {

/// Every draw's values are kept until the band is taken.
constexpr double most_forecast_rows = 1e5;

Problem read_scenario(const Deck& given, std::span<const Setting> settings, Sources& sources,
                      const Problem& fitted) {
  Deck deck = given.with(settings);
  const auto gives = [&](std::string_view key) {
    return std::ranges::count(settings, key, &Setting::name) > 0;
  };
  // The data may have made the fit steady, without a word of the deck's.
  if (fitted.model.initial.is_steady && deck.find("initial.level") == nullptr)
    deck.set({"initial.state", "steady", {deck.path().string()}});
  Problem problem = read_problem(deck, sources, Task::predict);
  OutputRequest& output = problem.output;
  if (!gives("output.gauges") && !output.stations.empty()) {
    output.gauges.clear();
    for (const Station& station : output.stations) output.gauges.push_back(station.at);
  }
  return problem;
}

}  // namespace

std::vector<Scenario> read_scenarios(const Deck& deck, Sources& sources, const Problem& fitted) {
  std::vector<Scenario> scenarios;
  if (deck.scenarios().empty()) return scenarios;
  // Beside events, the deck alone need not be a whole run.
  const Problem usual = !fitted.model.events.empty()
                            ? fitted
                            : read_scenario(deck.with_first_event(), {}, sources, fitted);
  for (const auto& [name, settings] : deck.scenarios()) {
    Problem own = read_scenario(deck, settings, sources, fitted);
    const Location where = settings.empty() ? Location{deck.path().string()} : settings[0].where;
    if (own.model.nodes.size() != fitted.model.nodes.size() ||
        own.model.structures.size() != fitted.model.structures.size())
      throw InputError(where, fmt::format("[predict {}] has other nodes or structures", name),
                       "change only the values of those that were fitted");
    if (static_cast<double>(own.output.times.size() * own.output.gauges.size()) >
        most_forecast_rows)
      throw InputError(
          where,
          fmt::format("[predict {}] asks for more than {:.0f} rows", name, most_forecast_rows),
          "give it fewer output.times or output.gauges");
    scenarios.emplace_back(name, std::move(own), usual, fitted,
                           [&, &given = settings](const std::string& key) {
                             return std::ranges::count(given, key, &Setting::name) > 0;
                           });
  }
  return scenarios;
}

}  // namespace thalweg
