#include "thalweg/setup/read_step_rules.hpp"

#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_project.hpp"

namespace thalweg {
namespace {

/// Of a window whose step neither the deck nor a project gives.
constexpr double usual_steps = 1000;

/// A setting that needs cells between the sections, or sections that change; null if there is none.
const Setting* asking_for_volumes(const Deck& deck) {
  for (const auto& [name, setting] : deck.settings()) {
    const std::string_view leaf = leaf_of(name);
    const bool is_of_channel =
        name.starts_with("channel.") || name.starts_with("reach.") || name.starts_with("twin.");
    if ((is_of_channel &&
         (is_one_of(leaf, "bed true_bed width shape width_error shape_error") ||
          (leaf == "cells" && !setting.is_auto()) || (leaf == "refine" && setting.number() > 1))) ||
        (name == "scheme.stepping" && setting.chosen() == "explicit") ||
        (name == "inversion.gradient" && setting.chosen() == "continuous") ||
        (leaf == "type" && (name.starts_with("node.") || is_one_of(name, "left.type right.type")) &&
         setting.chosen() == "open"))
      return &setting;
  }
  return nullptr;
}

}  // namespace

bool steps_by_sections(const Deck& deck, Sources& sources, bool infers_bed) {
  const Setting method = deck.get("scheme.method");
  const Project* project = sources.project(deck);
  const Setting* other = asking_for_volumes(deck);
  if (method.chosen() == "sections") {
    if (infers_bed || other != nullptr)
      method.refuse("cannot be sections with " +
                        (other != nullptr ? other->name + " = " + other->text : "an unknown bed"),
                    "leave one of the two out");
    return true;
  }
  if (method.chosen() == "auto" && project != nullptr && project->steps && other == nullptr &&
      !infers_bed)
    return true;
  if (project != nullptr && deck.find("initial.level") == nullptr &&
      std::ranges::any_of(project->reaches, &ReachRules::is_pond, &Project::Reach::rules))
    deck.get("channel.project")
        .refuse("has storage areas, whose first levels finite volumes do not take from it",
                "give initial.level; or solve by sections, with the bed and the cells as they are");
  return false;
}

Mesh mesh_of_sections(const Deck& deck, Sources& sources, const Mesh& even) {
  std::vector<Reach> reaches = even.reaches;
  for (Reach& reach : reaches) {
    const std::shared_ptr<const Survey> survey = sources.survey(deck.of_reach(reach.name));
    Vector places;
    for (std::size_t k = 0; survey && k < survey->size(); ++k) {
      if (is_within((*survey)[k].x, reach.grid.x_min, reach.grid.x_max))
        places.push_back((*survey)[k].x);
    }
    if (places.size() < 2)
      deck.get("scheme.method")
          .refuse("needs two sections or more in each reach",
                  "give channel.sections, or method = volumes");
    reach.grid = {places.front(), places.back(), static_cast<int>(places.size()), places};
  }
  return Mesh{std::move(reaches)};
}

void read_step_rules(const Deck& deck, Sources& sources, Model& model) {
  const Mesh& mesh = model.mesh;
  StepRules rules;
  rules.reaches.resize(mesh.reaches.size());
  rules.junctions.resize(model.nodes.size());
  const bool is_steady = model.time.is_instant() || model.scheme.stepping == Stepping::steady;
  if (!is_steady) rules.friction = MeanFriction::slope;
  rules.is_mixed = is_steady;
  if (const Project* project = sources.project(deck); project != nullptr && project->steps) {
    static_cast<StepOptions&>(rules) = *project->steps;
    const std::vector<int> numbers = reach_numbers(*project, mesh);
    for (std::size_t k = 0; k < numbers.size(); ++k)
      rules.reaches[numbers[k]] = project->reaches[k].rules;
    for (std::size_t k = 0; k < model.nodes.size(); ++k) {
      const auto own = project->junctions.find(model.nodes[k].name);
      if (own != project->junctions.end()) rules.junctions[k] = own->second;
    }
  }
  if (rules.step == 0) rules.step = (model.time.end - model.time.start) / usual_steps;
  for (int cell = 0; cell < mesh.cells; ++cell) {
    const auto [reach, x] = mesh.place(cell);
    const Survey& survey = *model.surveys[reach];
    const auto section = std::ranges::find(survey, x, &SurveyedSection::x);
    const double length = section + 1 == survey.end() ? 0 : section[1].x - x;
    rules.sections.emplace_back(*section, is_steady ? Strips::sharp_ramp : Strips::gentle_ramp);
    rules.lengths.push_back(
        {length * section->plain_lengths[0], length, length * section->plain_lengths[1]});
  }
  for (const Port& port : mesh.ports()) {
    const Law& law = model.nodes[port.node].law;
    const ReachRules& reach = rules.reaches[port.reach];
    if (model.initial.is_steady && !law.joins && !reach.is_pond() &&
        (port.side == 1 ? law.fixes_discharge
                        : law.lets_out() && !law.takes_discharge && reach.flow.knots.empty()))
      deck.get(model.key_of(port.node) + ".type")
          .refuse(
              "leaves the steady flow between sections open: that needs its discharges upstream "
              "and its levels downstream",
              "give scheme.method = volumes");
  }
  model.rules = std::make_shared<const StepRules>(std::move(rules));
  if (is_steady) return;
  model.scheme.stepping = Stepping::implicit_steps;
  if (model.time.steps > 0) model.time.method = Stepping::implicit_steps;
}

}  // namespace thalweg
