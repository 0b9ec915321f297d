#include "thalweg/setup/read_sections.hpp"

#include <fmt/format.h>

#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/series/sections.hpp"

namespace thalweg {
namespace {

void warn_of_idle_keys(const Deck& deck, Sources& sources, const GeometryFile* file) {
  if (file == nullptr && deck.find("channel.reach") != nullptr)
    sources.warnings.insert("channel.reach is not used: a table holds one reach");
  if ((file == nullptr || file->format != GeometryFormat::hec_ras) &&
      deck.find("channel.units") != nullptr) {
    sources.warnings.insert(
        file != nullptr
            ? "channel.units is not used: a Mascaret file is in metres"
            : "channel.units is not used: a table's units are in its titles, or under [table]");
  }
  for (const auto& [name, setting] : deck.settings()) {
    if (file != nullptr && !table_file_of(name).empty() &&
        fs::path{table_file_of(name)}.filename() == fs::path{file->path}.filename())
      sources.warnings.insert(name + " is not used: the file is no table");
  }
}

}  // namespace

Survey read_sections(const Deck& deck, Sources& sources) {
  if (const Setting* table = deck.find("channel.area")) {
    const Curve area = sources.points(deck, *table);
    if (area.knots.size() < 2 || !(area.knots.back() > area.knots[0] && area.values.back() > 0))
      table->refuse("needs two levels or more, with an area that is positive at the top",
                    "correct the table");
    if (!std::ranges::is_sorted(area.values) && table->text != from_project)
      sources.warnings.insert(table->name +
                              ": where the area falls with the level, it is held instead");
    return pond_sections(area);
  }
  if (const Project::Reach* own = sources.project_reach(deck)) return own->survey;
  const Setting setting = deck.get("channel.sections");
  const GeometryFile* file = sources.geometry_file(deck);
  warn_of_idle_keys(deck, sources, file);
  Survey survey;
  TableAccount* account = nullptr;
  if (file == nullptr) {
    const TableSource source = sources.table(deck, setting, unquote(setting.text));
    survey = read_section_table(source, sources.warnings);
    account = &source.account;
  } else {
    survey = read_geometry(*file, geometry_choice(deck), sources.warnings);
    account =
        &(sources.accounts[file->path] = {
              file->format == GeometryFormat::hec_ras ? "HEC-RAS geometry" : "Mascaret geometry"});
  }
  const auto named = [](const SurveyedSection& section) {
    return fmt::format("{:.10g}{}", section.x,
                       section.name.empty() ? "" : " (" + excerpt(section.name) + ")");
  };
  account->tallies[setting.name] = fmt::format("{} sections, x from {} to {}", survey.size(),
                                               named(survey.front()), named(survey.back()));
  return survey;
}

GeometryChoice geometry_choice(const Deck& deck) {
  const Location named_at = deck.get("channel.sections").where;
  GeometryChoice choice{.reach_at = named_at, .unit_at = named_at};
  choice.is_of_project = deck.get("channel.sections").text == from_project;
  if (const Setting* reach = deck.find("channel.reach")) {
    choice.reach = unquote(reach->text);
    choice.reach_at = reach->where;
  }
  if (const Setting* units = deck.find("channel.units")) {
    choice.unit = find_unit(unquote(units->text), Measure::length);
    choice.unit_at = units->where;
  }
  return choice;
}

bool has_feet(const Deck& deck, Sources& sources) {
  const std::vector<std::string> reaches = deck.names_of("reach");
  return std::ranges::any_of(reaches.empty() ? std::vector<std::string>{""} : reaches,
                             [&](const std::string& reach) {
                               const Deck own = deck.of_reach(reach);
                               const GeometryFile* file = sources.geometry_file(own);
                               return file != nullptr && file->format == GeometryFormat::hec_ras &&
                                      ras_unit(*file, geometry_choice(own)) != Unit{};
                             });
}

}  // namespace thalweg
