// All that a HEC-RAS geometry holds: its reaches, junctions, storage areas and structures.
#include <fmt/format.h>

#include <numbers>

#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/formats/hec_ras_project.hpp"
#include "thalweg/formats/hec_ras_structures.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {

int RasProject::find_reach(std::string_view river, std::string_view label,
                           const Location& where) const {
  std::vector<std::string> names;
  for (int k = 0; k < std::ssize(reaches); ++k) {
    const Reach& own = reaches[k];
    if (own.survey.empty()) continue;
    if (lower(own.label) == lower(name_in(label)) &&
        (own.river.empty() || river.empty() || lower(own.river) == lower(name_in(river))))
      return k;
    names.push_back(own.river + ", " + own.label);
  }
  throw InputError(
      where,
      fmt::format("the geometry has no reach {}", excerpt(name_in(river) + ", " + name_in(label))),
      "choose from " + listed(names));
}

bool RasProject::knows_reach(const Lines& lines) {
  try {
    find_reach(ras_value(lines.text, 0), ras_value(lines.text, 1), lines.where);
  } catch (const InputError&) {
    warnings.insert(
        fmt::format("{}: the geometry has no such reach, so this is not used", lines.where.text()));
    return false;
  }
  return true;
}

int RasProject::find_pond(std::string_view name, const Location& where) const {
  for (int k = 0; k < std::ssize(reaches); ++k) {
    if (reaches[k].survey.empty() && lower(reaches[k].label) == lower(name_in(name))) return k;
  }
  throw InputError(where, "the geometry has no storage area " + excerpt(name_in(name)),
                   "correct its name");
}

std::size_t RasProject::find_section(int reach, std::string_view station,
                                     const Location& where) const {
  const Survey& survey = reaches[reach].survey;
  for (std::size_t k = 0; k < survey.size(); ++k) {
    if (survey[k].name == name_in(station) || ras_station(survey[k].name) <= ras_station(station))
      return k;
  }
  throw InputError(where,
                   fmt::format("reach {} has no river station {}", excerpt(reaches[reach].label),
                               excerpt(station)),
                   fmt::format("give one from {} to {}", survey.front().name, survey.back().name));
}

std::vector<Gate*> RasProject::find_gates(int reach, std::string_view structure,
                                          std::string_view name, const Location& where) {
  std::vector<Gate*> found;
  bool is_there = false;
  for (Structure& own : structures) {
    if (reach < 0 ? lower(own.name) != lower(name_in(structure))
                  : own.at.reach != reach || ras_station(own.name) != ras_station(structure))
      continue;
    is_there = true;
    for (Gate& gate : own.gates) {
      if (lower(gate.name) == lower(name_in(name))) found.push_back(&gate);
    }
  }
  if (is_there && found.empty())
    warnings.insert(
        fmt::format("{}: the geometry has no gate {} there, so its openings are not used",
                    where.text(), excerpt(name_in(name))));
  return found;
}

bool RasProject::is_free_end(int reach, int side) const {
  const std::string& node = side == 0 ? reaches[reach].from : reaches[reach].to;
  return node.empty() || std::ranges::count(reaches, node, &Reach::from) +
                                 std::ranges::count(reaches, node, &Reach::to) ==
                             1;
}

void RasProject::read_pond(const RasNode& part) {
  const double acres = unit_ == Unit{} ? 1000 : 43'560 * square(unit_.to_si(1));  // m^2
  constexpr double usual_depth = 100;  // m, of one that has only an area
  Curve area;
  std::map<std::string, double, std::less<>> given;
  for (Lines lines{part.body, part.where}; next_ras_line(lines);) {
    const std::string_view key = ras_key(lines.text);
    if (key == "Storage Area Vol Elev") {
      const auto [levels, volumes] = read_ras_pairs(lines);
      for (std::size_t k = 1; k < levels.size(); ++k) {
        if (!(levels[k] > levels[k - 1] && volumes[k] >= volumes[k - 1]))
          lines.refuse("the volume of the storage area must rise with the level",
                       "correct its table");
        area.knots.insert(area.knots.end(), {unit_.to_si(levels[k - 1]), unit_.to_si(levels[k])});
        area.values.insert(area.values.end(), 2,
                           acres * (volumes[k] - volumes[k - 1]) / (levels[k] - levels[k - 1]));
      }
    } else if (key == "Storage Area Is2D" && ras_number(lines, 0) != 0) {
      lines.refuse(
          fmt::format("{} is a two-dimensional area, which is not modelled", excerpt(part.name)),
          "make it a storage area, or give one reach of the geometry as channel.sections");
    } else if (key == "Storage Area Type" || key == "Storage Area Area" ||
               key == "Storage Area Min Elev") {
      given[std::string{key}] = ras_number(lines, 0);
    }
  }
  if (area.knots.empty() ||
      (given.contains("Storage Area Type") && given["Storage Area Type"] == 0)) {
    const double floor = unit_.to_si(given["Storage Area Min Elev"]);
    area = {{floor, floor + usual_depth}, Vector(2, acres * given["Storage Area Area"])};
  }
  if (!(std::ranges::max(area.values) > 0) || std::isnan(area.knots[0]))
    throw InputError(part.where, "the storage area has no volume",
                     "give its area, or its volume against the level");
  Reach& pond = reaches.emplace_back(Reach{.label = part.name});
  pond.rules.pond_level = Curve::constant(area.knots[0]);
  pond.stations = {{part.name, 0}};
  curves[part.name] = std::move(area);  // Until it has its name in the deck.
}

void RasProject::read_junction(const RasNode& part) {
  const std::string node = deck_name(part.name);
  JunctionRules& rules = junctions[node];
  std::array<std::vector<int>, 2> ends;  // of the reaches that begin there, and that end there
  std::size_t paths = 0;
  for (Lines lines{part.body, part.where}; next_ras_line(lines);) {
    const std::string_view key = ras_key(lines.text);
    if (key == "Junct Desc") {
      // Its text may hold commas.
      std::size_t first = 1;
      while (!model_number(ras_value(lines.text, first)) && first <= lines.text.size()) ++first;
      const auto is_on = [&](std::size_t k) {
        return model_number(ras_value(lines.text, first + k)).value_or(0) != 0;
      };
      rules = {is_on(0) ? JunctionRules::Balance::momentum : JunctionRules::Balance::energy,
               is_on(1), is_on(2)};
    } else if (is_one_of(key.substr(0, 2), "Up Dn") && key.ends_with("Reach")) {
      const bool has_river = key.find(',') != std::string_view::npos;
      const int reach = find_reach(has_river ? ras_value(lines.text, 0) : "",
                                   ras_value(lines.text, has_river ? 1 : 0), lines.where);
      (key.starts_with("Up") ? reaches[reach].to : reaches[reach].from) = node;
      ends[key.starts_with("Up") ? 1 : 0].push_back(reach);
    } else if (key == "Junc L&A") {
      const std::size_t side = ends[0].size() > ends[1].size() ? 0 : 1;
      if (paths >= ends[side].size()) continue;
      ReachRules& own = reaches[ends[side][paths++]].rules;
      own.gaps[side] = std::fmax(unit_.to_si(ras_number(lines, 0)), 0);
      if (const double angle = ras_number(lines, 1); side == 1 && angle > 0)
        own.alignment = std::cos(angle * std::numbers::pi / 180);
    }
  }
  if (ends[0].empty() || ends[1].empty())
    throw InputError(part.where, "the junction lacks a reach above it or below it",
                     "restore its `Up River,Reach` and `Dn River,Reach` lines");
  if (rules.balance == JunctionRules::Balance::momentum && ends[0].size() > 1 && plan_.is_steady)
    warnings.insert(
        fmt::format("{}: momentum is not modelled where the flow divides, so energy is balanced",
                    part.where.text()));
  rules.divides_freely = !plan_.is_steady || plan_.optimised.contains(node);
  if (!plan_.is_steady) rules.balance = JunctionRules::Balance::level;
}

void RasProject::read_network() {
  const RasLayout layout = find_ras_layout(geometry);
  if (layout.reaches.size() + layout.others.size() > 10 * limits::reaches)
    throw InputError({geometry.path},
                     fmt::format("there are more than {} reaches", limits::reaches),
                     "split the model");
  GeometryChoice unstated;
  unstated.unit_at = choice_.where;
  unit_ = ras_unit(geometry, unstated);
  Omissions omissions;
  for (std::size_t k = 0; k < layout.reaches.size(); ++k) {
    const RasNode& head = layout.heads[k];
    Reach& reach = reaches.emplace_back(Reach{.river = head.river, .label = head.name});
    reach.survey = read_ras_reach(layout, k, unit_, true, omissions, warnings).survey;
    for (SurveyedSection& section : reach.survey) {
      section.divides_at_points = plan_.divides_at_points;
      reach.stations.emplace_back(section.name, section.x);
    }
  }
  for (const RasNode& part : layout.others) {
    if (part.type == RasNode::storage_area) read_pond(part);
    if (part.type == RasNode::pump) omissions.add("pumps", excerpt(part.name));
  }
  name_reaches();
  for (const RasNode& part : layout.others) {
    if (part.type == RasNode::junction) read_junction(part);
  }
  for (std::size_t k = 0; k < layout.heads.size(); ++k) {
    for (Lines lines{layout.heads[k].body, layout.heads[k].where}; next_ras_line(lines);) {
      const std::string_view key = ras_key(lines.text);
      if (!key.ends_with("stream Storage Area") || ras_value(lines.text, 0).empty()) continue;
      Reach& pond = reaches[find_pond(ras_value(lines.text, 0), lines.where)];
      const bool enters = key.starts_with("Reach Down");
      const std::string node = pond.name + (enters ? " inlet" : " outlet");
      (enters ? pond.from : pond.to) = (enters ? reaches[k].to : reaches[k].from) = node;
      junctions[node].balance = JunctionRules::Balance::level;
    }
  }
  describe_reaches();
  for (int k = 0; k < std::ssize(reaches); ++k) {
    if (!reaches[k].survey.empty()) continue;
    set(key_of(k) + ".area", std::move(curves.extract(reaches[k].label).mapped()));
    for (const int side : {0, 1}) {
      if (is_free_end(k, side)) set(key_of_end(k, side) + ".type", "wall");
    }
  }
  read_structures(layout, omissions);
  omissions.warn(geometry.path, warnings);
}

void RasProject::read_structures(const RasLayout& layout, Omissions& omissions) {
  constexpr double inside = 0.01;  // m: past a section, so that what enters there is below it
  for (int reach = 0; reach < std::ssize(layout.reaches); ++reach) {
    Survey& survey = reaches[reach].survey;
    std::size_t below = 0;
    for (const RasNode& node : layout.reaches[reach]) {
      if (node.is_section() && ++below > 0) continue;
      if (below == 0 || below == survey.size() || node.type > RasNode::side_weir)
        throw InputError(node.where,
                         node.type > RasNode::side_weir
                             ? "the node is of no known type"
                             : "the structure is not between two sections",
                         "add a section beyond it, or remove it");
      const Omit omit = omitting(survey[below - 1], node, omissions);
      if (node.type != RasNode::side_weir) {
        structures.push_back(
            read_ras_structure(node, unit_, survey[below - 1], survey[below], omit));
        structures.back().at.reach = reach;
        continue;
      }
      const RasSideWeir weir = read_ras_side_weir(node, unit_, omit);
      if (plan_.is_steady && std::ranges::none_of(plan_.optimised, [&](const std::string& name) {
            const std::string start =
                deck_name(reaches[reach].river + "," + reaches[reach].label + ",");
            return name == start + deck_name(node.name) ||
                   name == start + deck_name(node.name) + "_";
          })) {
        warnings.insert(node.where.text() +
                        ": the side weir takes no water, as the plan does not optimise its flow");
        continue;
      }
      std::optional<Place> tail;
      if (!weir.to_pond.empty()) tail = {find_pond(weir.to_pond, node.where), inside};
      if (!weir.tail[1].empty() && !tail) {
        const int other = find_reach(weir.tail[0], weir.tail[1], node.where);
        tail = {other,
                reaches[other].survey[find_section(other, weir.tail[2], node.where)].x + inside};
      }
      for (Structure& part : divide_side_weir(weir, survey, below - 1)) {
        part.at.reach = reach;
        const double along = weir.to_pond.empty() ? part.tail->x : 0;
        part.tail = tail;
        if (part.tail) part.tail->x += along;
        structures.push_back(std::move(part));
      }
    }
  }
  for (const RasNode& node : layout.others) {
    if (node.type != RasNode::connection) continue;
    RasSideWeir weir = read_ras_side_weir(
        node, unit_, [&](const std::string& kind) { omissions.add(kind, excerpt(node.name)); });
    weir.whole.at = {find_pond(weir.from_pond, node.where), inside};
    weir.whole.tail = {find_pond(weir.to_pond, node.where), inside};
    structures.push_back(std::move(weir.whole));
  }
}

}  // namespace thalweg
