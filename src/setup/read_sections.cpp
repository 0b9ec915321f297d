#include "thalweg/setup/read_sections.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/series/sections.hpp"
#include "thalweg/setup/read_project.hpp"

namespace thalweg {
namespace {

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

void add_geometry_file(const Deck& deck, Sources& sources, Result& result) {
  std::set<std::string> warnings;
  const Deck whole = whole_deck(deck, sources);
  std::optional<GeometryFile> copy;
  std::string_view names = result.reach_names;
  for (int reach = 0; reach == 0 || !names.empty(); ++reach) {
    const Deck own = whole.of_reach(std::string{take_line(names)});
    const GeometryFile* file = sources.geometry_file(own);
    Survey found = result.sections;
    std::erase_if(found, [&](const SurveyedSection& section) { return section.reach != reach; });
    if (file == nullptr || found.empty()) continue;
    if (!copy) copy = *file;
    if (copy->path == file->path) {
      copy->bytes = rewrite_geometry(*copy, geometry_choice(own), found, warnings);
    } else {
      warnings.insert(
          fmt::format("only {} is written back; what was found for {} is in sections.csv",
                      copy->path, file->path));
    }
  }
  if (!copy) return;
  result.geometry_file = copy->bytes;
  result.geometry_name = fs::path{copy->path}.filename();
  constexpr double unnoticed = 0.02;  // m: marks and gauges are seldom better
  if (result.sections_level_error > unnoticed)
    warnings.insert(
        fmt::format("the levels of the written {} are {:.2g} m rms from the fit's, since it lacks "
                    "what the fit found of the bed between its sections, of n within a zone, and "
                    "of the structures' losses; add sections or zones where the river varies",
                    result.geometry_name, result.sections_level_error));
  for (const std::string& warning : warnings) result.warn(warning);
}

}  // namespace thalweg
