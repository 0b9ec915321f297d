// A HEC-RAS project file and its plan, which name the other files and say how they are run.
#include <fmt/format.h>

#include "thalweg/formats/hec_ras_keys.hpp"
#include "thalweg/formats/hec_ras_project.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr double minute = 60;  // s
constexpr double hour = 60 * minute;

/// Such as g03, which must be all that it adds to a path.
std::string ending_in(const Lines& lines, std::string_view letters) {
  std::string ending = lower(ras_value(lines.text, 0));
  if (ending.size() != 3 || letters.find(ending[0]) == std::string_view::npos ||
      !is_digit(ending[1]) || !is_digit(ending[2]))
    lines.refuse(fmt::format("{} cannot be {}", ras_key(lines.text), excerpt(ending)),
                 fmt::format("name a file by its ending, such as {}01; sediment is not modelled",
                             letters[0]));
  return ending;
}

}  // namespace

double ras_interval(const Lines& lines) {
  constexpr auto units = std::to_array<std::pair<std::string_view, double>>(
      {{"sec", 1}, {"min", minute}, {"hour", hour}, {"day", 24 * hour}, {"week", 7 * 24 * hour}});
  const std::string word = lower(ras_value(lines.text, 0));
  for (const auto& [name, seconds] : units) {
    const auto count = word.ends_with(name)
                           ? parse_number(word.substr(0, word.size() - name.size()))
                           : std::nullopt;
    if (count > 0) return *count * seconds;
  }
  lines.refuse(excerpt(word) + " is no interval", "give one such as 15MIN, 1HOUR or 1DAY");
}

Stamp ras_date(const Lines& lines, std::size_t field) {
  const std::string_view day = ras_value(lines.text, field);
  std::string clock{ras_value(lines.text, field + 1)};
  std::erase(clock, ':');
  const std::size_t month = std::min(day.find_first_not_of("0123456789"), day.size());
  std::optional<Stamp> date;
  if (day.size() == month + 7)
    date = parse_evident_date(
        fmt::format("{} {} {}", day.substr(0, month), day.substr(month, 3), day.substr(month + 3)));
  const double time = clock.empty() ? 0 : parse_number(clock.substr(0, 4)).value_or(NAN);
  if (!date || !(time >= 0 && time <= 2400))
    lines.refuse("cannot read the date " + excerpt(day) + " " + excerpt(clock),
                 "write it as 10FEB1999,2400");
  date->seconds += std::lround(std::floor(time / 100) * hour + std::fmod(time, 100) * minute);
  return *date;
}

RasProject::RasProject(const ProjectChoice& choice) : choice_{choice} {
  geometry = {GeometryFormat::hec_ras, "", "", read(choice.path, choice.where)};
  std::vector<std::string> plans;
  std::string plan = lower(choice.plan);
  for (Lines lines{geometry.project, {choice.path.string()}}; next_ras_line(lines);) {
    if (ras_key(lines.text) == "Plan File") plans.push_back(ending_in(lines, "p"));
    if (ras_key(lines.text) == "Current Plan" && plan.empty())
      plan = lower(ras_value(lines.text, 0));
  }
  if (plan.empty() && plans.size() == 1) plan = plans[0];
  if (plans.empty() &&
      (plan.size() != 3 || plan[0] != 'p' || !is_digit(plan[1]) || !is_digit(plan[2])))
    throw InputError(
        {choice.path.string()}, "this file lists no plan of HEC-RAS",
        "name the project's own .prj, and not a map's; or give its geometry as channel.sections");
  if (!plans.empty() && std::ranges::count(plans, plan) == 0)
    throw InputError(choice.where, "the project has no plan " + excerpt(plan),
                     "give channel.plan as one of " + listed(plans));
  read_plan(fs::path{choice.path}.replace_extension(plan), choice.where);
  geometry.path = plan_.geometry.string();
  geometry.bytes = read(plan_.geometry, plan_.geometry_at);
  if (choice.replaced.contains(geometry.path)) geometry.bytes = choice.replaced.at(geometry.path);
  read_network();
  const Lines flows{read(plan_.flows, plan_.flows_at), {plan_.flows.string()}};
  plan_.is_steady ? read_steady_flows(flows) : read_unsteady_flows(flows);
  steps = plan_.steps;
}

void RasProject::read_plan(const fs::path& path, const Location& named_at) {
  std::map<std::string, Lines, std::less<>> given;
  Omissions omissions;
  for (Lines lines{read(path, named_at), {path.string()}}; next_ras_line(lines);) {
    const std::string_view key = ras_key(lines.text);
    given.insert_or_assign(std::string{key.empty() ? trim(lines.text) : key}, lines);
    if (key.starts_with("Optimized")) plan_.optimised.insert(deck_name(ras_place(lines.text)));
    if (key == "Encroach Node")
      omissions.add(
          "floodway encroachments",
          fmt::format("from line {} on",
                      given.try_emplace("first encroachment", lines).first->second.where.line));
    if (key == "K Sum by GR") plan_.divides_at_points = abs(ras_number(lines, 0)) > 0;
    // The rest of a plan tunes its own solvers, or what they write.
    if (key == "Breach Loc" || key == "Run Sediment" || key.starts_with("Disregard") ||
        key.find("Rough") != std::string_view::npos) {
      if (model_number(ras_value(lines.text, 0)).value_or(1) == 0 || key.starts_with("Bed"))
        continue;
      const std::string kind = unmodelled_kind(lines.text);
      if (!kind.empty()) omissions.add(kind, fmt::format("line {}", lines.where.line));
    }
  }
  omissions.warn(path.string(), warnings);
  const auto line = [&](std::string_view key) -> const Lines& {
    const auto found = given.find(key);
    if (found == given.end())
      throw InputError({path.string()}, fmt::format("the plan has no line `{}=`", key),
                       "save it again in HEC-RAS");
    return found->second;
  };
  const std::string flows = ending_in(line("Flow File"), "fu");
  plan_.geometry = fs::path{path}.replace_extension(ending_in(line("Geom File"), "g"));
  plan_.flows = fs::path{path}.replace_extension(flows);
  plan_.geometry_at = line("Geom File").where;
  plan_.flows_at = line("Flow File").where;
  plan_.is_steady = flows[0] == 'f';
  plan_.steps.is_mixed =
      plan_.is_steady && (given.contains("Mixed Flow") || given.contains("Supercritical Flow"));
  const char* averaging =
      plan_.is_steady ? "Friction Slope Method" : "Unsteady Friction Slope Method";
  const double method = given.contains(averaging) ? ras_number(line(averaging), 0)
                        : plan_.is_steady         ? 1
                                                  : 2;
  if (method >= 1 && method <= 4) {
    plan_.steps.friction = static_cast<MeanFriction>(static_cast<int>(method) - 1);
  } else {
    warnings.insert(
        line(averaging).where.text() +
        ": the slope of friction is not chosen step by step, but is that of the mean conveyance");
  }
  if (plan_.is_steady) return;
  plan_.window = {ras_date(line("Simulation Date"), 0), ras_date(line("Simulation Date"), 2)};
  if (!(plan_.window[1].since(plan_.window[0]) > 0))
    line("Simulation Date")
        .refuse("the simulation does not end after its start", "correct the dates");
  plan_.steps.step = ras_interval(line("Computation Interval"));
  const bool has_profiles =
      given.contains("Instantaneous Interval") &&
      is_digit((std::string{ras_value(line("Instantaneous Interval").text, 0)} + " ")[0]);
  plan_.output_interval =
      ras_interval(line(has_profiles ? "Instantaneous Interval" : "Output Interval"));
  if (given.contains("UNET Junction Losses") && ras_number(line("UNET Junction Losses"), 0) != 0)
    warnings.insert(
        line("UNET Junction Losses").where.text() +
        ": losses at junctions are not modelled in a flow that changes: each has one level");
}

Project read_hec_ras_project(const ProjectChoice& choice) { return RasProject{choice}; }

}  // namespace thalweg
