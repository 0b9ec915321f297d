#include "thalweg/formats/project.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {

std::string Project::key_of(int reach) const {
  return reaches[reach].name.empty() ? "channel" : "reach." + reaches[reach].name;
}

std::string Project::key_of_end(int reach, int side) const {
  const Reach& own = reaches[reach];
  if (own.name.empty()) return side == 0 ? "left" : "right";
  return "node." + (side == 0 ? own.from : own.to);
}

void Project::name_reaches() {
  std::set<std::string> taken;
  for (Reach& reach : reaches) {
    if (reaches.size() == 1) break;
    const bool is_unique =
        std::ranges::count(reaches, deck_name(reach.label),
                           [](const Reach& own) { return deck_name(own.label); }) == 1;
    reach.name = deck_name(is_unique ? reach.label : reach.river + " " + reach.label);
    while (reach.name.empty() || !taken.insert(reach.name).second) reach.name += '_';
  }
}

void Project::describe_reaches() {
  for (int k = 0; k < std::ssize(reaches); ++k) {
    Reach& reach = reaches[k];
    if (!reach.survey.empty()) {
      set(key_of(k) + ".sections", std::string{from_project});
      set(key_of(k) + ".reach",
          reach.river.empty() ? reach.label : reach.river + ", " + reach.label);
    }
    if (reach.name.empty()) continue;
    if (reach.from.empty()) reach.from = reach.name + " upstream";
    if (reach.to.empty()) reach.to = reach.name + " downstream";
    set(key_of(k) + ".from", reach.from);
    set(key_of(k) + ".to", reach.to);
  }
}

void Project::set(const std::string& key, Curve curve) {
  set(key, std::string{from_project});
  curves[key] = std::move(curve);
}

std::string Project::add_lateral(const std::string& name, int reach, double from, double to) {
  std::string key = "lateral." + deck_name(reaches[reach].name + " " + name);
  while (settings.contains(key + ".x")) key += '_';
  set(key + ".x", format_number(from) + ", " + format_number(to));
  if (!reaches[reach].name.empty()) set(key + ".reach", reaches[reach].name);
  return key + ".discharge";
}

const std::string& Project::read(const fs::path& path, const Location& named_at) {
  // Projects come from Windows, where the case of a name does not count.
  fs::path found = path;
  std::error_code ignored;
  for (fs::directory_iterator entry{path.parent_path().empty() ? "." : path.parent_path(), ignored};
       entry != fs::directory_iterator{} && !fs::exists(found, ignored); entry.increment(ignored)) {
    if (lower(entry->path().filename().string()) == lower(path.filename().string()))
      found.replace_filename(entry->path().filename());
  }
  return files[path.string()] = read_input_file(found, named_at, limits::geometry_bytes);
}

bool is_project(const fs::path& path) {
  return is_one_of(lower(path.extension().string()), ".prj .xcas");
}

Project read_project(const ProjectChoice& choice) {
  if (!is_project(choice.path))
    throw InputError(choice.where, excerpt(choice.path.filename().string()) + " is no project",
                     "name the file that ends in .prj for HEC-RAS, or in .xcas for Mascaret");
  return lower(choice.path.extension().string()) == ".prj" ? read_hec_ras_project(choice)
                                                           : read_mascaret_project(choice);
}

std::vector<std::size_t> choose_profiles(std::span<const std::string> names,
                                         const ProjectChoice& choice) {
  std::vector<std::size_t> chosen(choice.profiles.empty() ? names.size() : 0);
  std::iota(chosen.begin(), chosen.end(), 0);
  for (const std::string& wanted : choice.profiles) {
    const auto found =
        std::ranges::find(names, lower(wanted), [](const std::string& own) { return lower(own); });
    if (found == names.end())
      throw InputError(choice.where, "the project has no steady profile " + excerpt(wanted),
                       names.empty() ? "leave channel.profiles out"
                                     : "choose channel.profiles from " + listed(names));
    chosen.push_back(found - names.begin());
  }
  return chosen;
}

std::string deck_name(std::string_view name) {
  std::string plain = lower(name);
  std::ranges::replace_if(
      plain,
      [](char c) { return std::string_view{"./\\,;:#=[]()\"'"}.find(c) != std::string_view::npos; },
      '_');
  return std::string{trim(plain)};
}

std::string profile_name(long seconds) {
  std::string name = fmt::format("{:%d%b%Y %H%M}", fmt::gmtime(static_cast<std::time_t>(seconds)));
  for (char& c : name) c = static_cast<char>(std::toupper(c));
  return name;
}

Survey pond_sections(const Curve& area) {
  constexpr double slot_share = 1e-3;  // of the largest area
  constexpr double slot_depth = 2;     // m
  constexpr double manning = 0.03;     // which only damps its sloshing
  const double largest = std::ranges::max(area.values);
  const double length = sqrt(largest);
  double half = 0.5 * slot_share * length;
  std::vector<GroundPoint> side{{half, area.knots[0] - slot_depth, manning},
                                {half, area.knots[0], manning}};
  for (std::size_t k = 0; k < area.knots.size(); ++k) {
    half = max(half, 0.5 * area.values[k] / length);
    side.push_back({half, area.knots[k], manning});
  }
  SurveyedSection section{.points = {side.rbegin(), side.rend()},
                          .right_bank = 2 * side.size() - 1};
  for (GroundPoint& point : section.points) point.station = -point.station;
  section.points.insert(section.points.end(), side.begin(), side.end());
  section.waterline = area.knots[0];
  Survey survey{section, section};
  survey[1].x = length;
  return survey;
}

}  // namespace thalweg
