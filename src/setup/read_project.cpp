#include "thalweg/setup/read_project.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// Whether the deck has said otherwise, by this key or by one that takes its place.
bool is_overruled(const Deck& deck, const Project& project, const std::string& key) {
  if (deck.find(key) != nullptr) return true;
  const std::string leaf{leaf_of(key)};
  if (key.starts_with("reach."))
    return !is_one_of(leaf, "sections reach") && deck.find("channel." + leaf) != nullptr;
  if (key == "initial.state") return deck.find("initial.level") != nullptr;
  const std::string type = key.substr(0, key.size() - leaf.size()) + "type";
  const Setting* own = deck.find(type);
  return own != nullptr && project.settings.contains(type) &&
         own->chosen() != project.settings.at(type);
}

/// The node becomes a junction with a short, wide reach that leads nowhere.
void add_pond(Deck& deck, const std::string& node) {
  const std::string own = "node." + node;
  const std::string pond = node + " storage";
  const Setting table = deck.get(own + ".table");
  const auto set = [&](const std::string& key, const std::string& text) {
    deck.set({key, text, table.where});
  };
  set(own + ".type", "junction");
  set("reach." + pond + ".from", node);
  set("reach." + pond + ".to", node + " shore");
  set("reach." + pond + ".area", table.text);
  set("reach." + pond + ".cells", "4");
  set("node." + node + " shore.type", "wall");
  deck.remove(table.name);
  if (const Setting* inflow = deck.find(own + ".discharge")) {
    set("lateral." + node + ".reach", pond);
    set("lateral." + node + ".x", "0");
    set("lateral." + node + ".discharge", inflow->text);
    deck.remove(own + ".discharge");
  }
}

}  // namespace

Deck whole_deck(Deck deck, Sources& sources) {
  if (const Project* project = sources.project(deck)) {
    const Location where = deck.get("channel.project").where;
    std::vector<Setting> added;
    for (const auto& [key, text] : project->settings) {
      if (!is_overruled(deck, *project, key)) added.push_back({key, text, where});
    }
    for (Setting& setting : added) deck.set(std::move(setting));
  } else {
    for (const char* key : {"channel.plan", "channel.profiles"}) {
      if (deck.find(key) != nullptr)
        sources.warnings.insert(std::string{key} + " is not used without channel.project");
    }
  }
  for (const std::string& node : deck.names_of("node")) {
    const Setting* type = deck.find("node." + node + ".type");
    if (type != nullptr && type->chosen() == "storage") add_pond(deck, node);
  }
  return deck;
}

std::vector<int> reach_numbers(const Project& project, const Mesh& mesh) {
  std::vector<int> numbers;
  numbers.reserve(project.reaches.size());
  for (const Project::Reach& reach : project.reaches)
    numbers.push_back(static_cast<int>(std::ranges::find(mesh.reaches, reach.name, &Reach::name) -
                                       mesh.reaches.begin()));
  return numbers;
}

void add_project_names(const Deck& deck, Sources& sources, const Model& model,
                       OutputRequest& output) {
  const Project* project = sources.project(deck);
  if (project == nullptr) return;
  const std::vector<int> numbers = reach_numbers(*project, model.mesh);
  for (const Reach& reach : model.mesh.reaches) output.reach_labels.push_back({"", reach.name});
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const Project::Reach& reach = project->reaches[k];
    const Grid& grid = model.mesh.reaches[numbers[k]].grid;
    output.reach_labels[numbers[k]] = {reach.river, reach.label};
    for (const auto& [name, x] : reach.stations) {
      if (is_within(x, grid.x_min, grid.x_max)) output.stations.push_back({name, {numbers[k], x}});
    }
  }
  for (const double time : output.times) {
    const auto profile = static_cast<std::size_t>(max(time, 0.0));
    if (project->start) {
      output.profile_names += profile_name(project->start->seconds + std::lround(time));
    } else if (profile < project->profiles.size() && static_cast<double>(profile) == time) {
      output.profile_names += project->profiles[profile];
    }
    output.profile_names += "\n";
  }
}

std::string omission_among(const Model& model, const Observations& data) {
  for (int reach = 0; reach < std::ssize(model.surveys); ++reach) {
    double first = HUGE_VAL;
    double last = -HUGE_VAL;
    for (std::size_t row = 0; model.surveys[reach] && row < data.size(); ++row) {
      if (data.place(row).reach != reach) continue;
      first = min(first, data.x[row]);
      last = max(last, data.x[row]);
    }
    for (std::size_t k = 1; first < last && k < model.surveys[reach]->size(); ++k) {
      const SurveyedSection& section = (*model.surveys[reach])[k - 1];
      if (section.omitted.empty() || section.x >= last || (*model.surveys[reach])[k].x <= first)
        continue;
      return fmt::format(
          "{} are not modelled, but lie among the observations, as at section {} (x = {:.0f}{}), "
          "so "
          "the fit stands in for them; give the whole model as channel.project, or fit on one side",
          section.omitted, excerpt(section.name), section.x, model.mesh.in_reach(reach));
    }
  }
  return {};
}

}  // namespace thalweg
