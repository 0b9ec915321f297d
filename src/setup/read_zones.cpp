#include "thalweg/setup/read_zones.hpp"

#include <fmt/format.h>

#include "thalweg/setup/project_rows.hpp"
#include "thalweg/setup/read_network.hpp"

namespace thalweg {
namespace {

/// With the cells whose centres lie in it.
ManningZone zone_between(std::string name, const Mesh& mesh, int reach, double from, double to) {
  const Vector centres = mesh.reaches[reach].grid.centres();
  const double rounding = 1e-9 * mesh.reaches[reach].grid.length();
  const auto first = std::ranges::lower_bound(centres, from - rounding);
  const auto end = std::ranges::upper_bound(centres, to + rounding);
  return {std::move(name),
          reach,
          from,
          to,
          {mesh.reaches[reach].first + static_cast<int>(first - centres.begin()),
           static_cast<int>(end - first)}};
}

std::vector<ManningZone> usual_zones(const Deck& deck, const Model& model) {
  std::vector<ManningZone> zones;
  for (int k = 0; k < std::ssize(model.mesh.reaches); ++k) {
    const Reach& reach = model.mesh.reaches[k];
    if (deck.find("reach." + reach.name + ".area") != nullptr) continue;  // Its water stands.
    std::set<double> ends{reach.grid.x_max};
    for (const Structure& structure : model.structures) {
      if (structure.at.reach == k && !structure.is_on_side()) ends.insert(structure.at.x);
    }
    double from = reach.grid.x_min;
    for (const double to : ends) {
      ManningZone zone = zone_between(std::to_string(zones.size() + 1), model.mesh, k,
                                      std::exchange(from, to), to);
      if (!zones.empty() && zone.cells.first < zones.back().cells.end())
        zone.cells = {zone.cells.first + 1, zone.cells.count - 1};
      if (zone.cells.count > 0) zones.push_back(std::move(zone));
    }
  }
  return zones;
}

ManningZone read_zone(const Deck& deck, Sources& sources, const Mesh& mesh,
                      const std::string& name) {
  const std::string key = "zone." + name;
  const Setting* stations = deck.find(key + ".river_station");
  const Setting given = stations != nullptr ? *stations : deck.get(key + ".x");
  if (stations != nullptr && deck.find(key + ".x") != nullptr)
    given.refuse("and x both place the zone", "keep one of the two");
  int reach = 0;
  if (mesh.reaches.size() > 1)
    reach = find_reach(mesh, deck.get(key + ".reach"), deck.get(key + ".reach").as_name());
  Vector ends;
  if (stations == nullptr) {
    ends = given.list();
  } else if (const Project* project = sources.project(deck)) {
    for (const std::string& station : given.words())
      ends.push_back(find_station(*project, "", mesh.reaches[reach].name, station, given.where).x);
  } else {
    given.refuse("needs channel.project", "give the zone's x in its place");
  }
  if (ends.size() != 2) given.refuse("must have two values", "give both ends of the zone");
  ManningZone zone = zone_between(name, mesh, reach, min(ends[0], ends[1]), max(ends[0], ends[1]));
  if (zone.cells.count == 0) given.refuse("holds no section or cell", "widen the zone");
  return zone;
}

}  // namespace

std::vector<ManningZone> read_zones(const Deck& deck, Sources& sources, const Model& model) {
  std::vector<ManningZone> zones;
  for (const std::string& name : deck.names_of("zone"))
    zones.push_back(read_zone(deck, sources, model.mesh, name));
  if (zones.empty()) return usual_zones(deck, model);
  std::ranges::sort(zones, {}, [](const ManningZone& own) {
    return std::pair{own.reach, own.from};
  });
  for (std::size_t k = 1; k < zones.size(); ++k) {
    const ManningZone& above = zones[k - 1];
    Part& cells = zones[k].cells;
    if (cells.first >= above.cells.end()) continue;
    if (zones[k].from < above.to || cells.count == 1)
      throw InputError({deck.path().string()},
                       fmt::format("zones {} and {} overlap", above.name, zones[k].name),
                       "let one end where the other starts");
    cells = {cells.first + 1, cells.count - 1};  // The upper one has the section that they share.
  }
  return zones;
}

}  // namespace thalweg
