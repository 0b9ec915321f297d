#include "thalweg/setup/read_scenarios.hpp"

#include <fmt/format.h>

#include "thalweg/setup/read_problem.hpp"

namespace thalweg {
namespace {

/// Every draw's values are kept until the band is taken.
constexpr double most_forecast_rows = 1e5;

Problem read_scenario(Deck deck, std::span<const Setting> settings, Sources& sources,
                      const Problem& fitted) {
  for (const Setting& setting : settings) deck.set(setting);
  const auto gives = [&](std::string_view key) {
    return std::ranges::count(settings, key, &Setting::name) > 0;
  };
  // The data may have made the fit steady, without a word of the deck's.
  if (fitted.model.time.is_instant() && deck.find("initial.level") == nullptr)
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
  const Problem usual = read_scenario(deck, {}, sources, fitted);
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
    scenarios.emplace_back(name, std::move(own), usual);
  }
  return scenarios;
}

}  // namespace thalweg
