#include "thalweg/setup/model_copy.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/read_problem.hpp"
#include "thalweg/setup/read_project.hpp"
#include "thalweg/setup/read_sections.hpp"
#include "thalweg/simulate/flow_output.hpp"

namespace thalweg {
namespace {

void add_project_files(const Project& project, Result& result) {
  std::set<std::string> endings;
  for (const auto& file : project.files)
    endings.insert(lower(fs::path{file.first}.extension().string().substr(1)));
  for (const auto& [path, bytes] : project.files) {
    if (path == project.geometry.path) continue;
    result.project_files[fs::path{path}.filename()] =
        is_project(path) ? ras_project_of(bytes, endings) : bytes;
  }
}

/// Without the keys whose values are in the copy now.
Deck deck_of_copy(Deck deck, GeometryFormat format) {
  std::vector<std::string> written;
  for (const auto& [name, setting] : deck.settings()) {
    const std::string_view key = setting.key().name;
    const std::string section = name.substr(0, name.rfind('.'));
    const bool is_surveyed =
        !name.starts_with("reach.") || deck.find(section + ".width") == nullptr;
    if (is_surveyed && (is_one_of(key, "channel.bed channel.waterline channel.shape") ||
                        (format == GeometryFormat::hec_ras &&
                         is_one_of(key, "channel.manning channel.floodplain_manning"))))
      written.push_back(name);
  }
  for (const std::string& name : written) deck.remove(name);
  return deck;
}

/// A user would give the copy the flows that were inferred.
void use_inferred_flows(const Problem& fitted, const Result& result, Model& model) {
  if (fitted.unknowns.inflow())
    model.nodes[fitted.unknowns.inflow_node].discharge = {result.inflow_t, result.inflow.value};
  const auto knots = static_cast<int>(result.lateral_t.size());
  for (int k = 0; knots > 0 && k < std::ssize(model.laterals); ++k) {
    const View own = Part{k * knots, knots}.of(result.lateral.value);
    model.laterals[k].discharge = {result.lateral_t, {own.begin(), own.end()}};
  }
}

/// That of the first reach which has one.
GeometryFile copied_file(const Deck& deck, Sources& sources, const Mesh& mesh) {
  const Deck whole = whole_deck(deck.with_first_event(), sources);
  for (const Reach& reach : mesh.reaches) {
    if (const GeometryFile* file = sources.geometry_file(whole.of_reach(reach.name))) return *file;
  }
  throw std::logic_error("no reach has a geometry file");
}

/// The rms [m], at the outputs.
double level_error(const Deck& deck, const Sources& sources, const GeometryFile& copy,
                   const Problem& fitted, const Result& result) {
  Sources own = sources.with_geometry(copy);
  Deck simulated = deck_of_copy(deck, copy.format);
  if (fitted.model.time.is_instant()) simulated.remove("time.end");
  if (fitted.model.initial.is_steady) simulated.set({"initial.state", "steady", {}});
  Model model = read_problem(simulated, own, Task::simulate).model;
  use_inferred_flows(fitted, result, model);
  Result written;
  choose_steps_and_add_flow(model, fitted.cfl, {fitted.output.times, fitted.output.gauges},
                            written);
  return rms(plus(written.flow_of(Kind::level), -1, result.flow_of(Kind::level)));
}

std::string what_is_lacking(const Problem& fitted, const Result& result, GeometryFormat format) {
  std::vector<std::string> lacking;
  if (format == GeometryFormat::mascaret && fitted.unknowns.manning())
    lacking.emplace_back("the fitted n, which Mascaret keeps in its .xcas");
  if (!fitted.biases.empty()) lacking.emplace_back("the corrections in input_errors.csv");
  if (!result.manning_factor.empty())
    lacking.emplace_back("the latent change of n along the river");
  if (fitted.unknowns.bed())
    lacking.emplace_back(
        "the bed beside structures, levees and ineffective areas, where no section is added");
  return lacking.empty() ? "" : fmt::format("; it lacks {}", fmt::join(lacking, "; and "));
}

}  // namespace

void add_geometry_file(const Deck& deck, Sources& sources, Result& result, double manning_steps) {
  std::set<std::string> warnings;
  const Deck whole = whole_deck(deck.with_first_event(), sources);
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
      GeometryChoice choice = geometry_choice(own);
      choice.manning_steps = manning_steps;
      copy->bytes = rewrite_geometry(*copy, choice, found, warnings);
    } else {
      warnings.insert(
          fmt::format("only {} is written back; what was found for {} is in sections.csv",
                      copy->path, file->path));
    }
  }
  if (!copy) return;
  result.geometry_file = copy->bytes;
  result.geometry_name = fs::path{copy->path}.filename();
  if (const Project* project = sources.project(whole); project != nullptr &&
                                                       project->geometry.path == copy->path &&
                                                       copy->format == GeometryFormat::hec_ras)
    add_project_files(*project, result);
  for (const std::string& warning : warnings) result.warn(warning);
}

void add_model_copy(const Deck& deck, Sources& sources, const Problem& fitted, Result& result) {
  constexpr double unnoticed = 0.02;  // m: marks and gauges are seldom better
  add_geometry_file(deck, sources, result);
  if (result.geometry_name.empty() || result.flow_of(Kind::level).empty()) return;
  GeometryFile copy = copied_file(deck, sources, fitted.model.mesh);
  try {
    copy.bytes = result.geometry_file;
    result.sections_level_error = level_error(deck, sources, copy, fitted, result);
    if (result.sections_level_error > 0.5 * unnoticed && copy.format == GeometryFormat::hec_ras) {
      Result finer{.reach_names = result.reach_names, .sections = result.sections};
      add_geometry_file(deck, sources, finer, 10 * GeometryChoice{}.manning_steps);
      copy.bytes = finer.geometry_file;
      const double error = level_error(deck, sources, copy, fitted, result);
      if (error < result.sections_level_error - 0.25 * unnoticed) {
        result.geometry_file = copy.bytes;
        result.sections_level_error = error;
      }
    }
  } catch (const std::system_error&) {
    throw;
  } catch (const std::runtime_error& error) {
    std::string_view lines = error.what();
    return result.warn(fmt::format("the written {} could not be compared with the fit: {}",
                                   result.geometry_name, take_line(lines)));
  }
  if (result.sections_level_error > unnoticed)
    result.warn(fmt::format("the levels of the written {} are {:.2g} m rms from the fit's{}",
                            result.geometry_name, result.sections_level_error,
                            what_is_lacking(fitted, result, copy.format)));
}

}  // namespace thalweg
