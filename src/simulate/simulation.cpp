#include "thalweg/simulate/simulation.hpp"

#include "thalweg/geometry/section_between.hpp"
#include "thalweg/river/corrected_shape.hpp"
#include "thalweg/simulate/flow_output.hpp"

namespace thalweg {
namespace {

/// Adds, in order, the cells between two places that a line through the bed needs, by the method of
/// Douglas and Peucker (1973).
void add_bends(const Model& model, double from, double to, Vector& places) {
  constexpr double share_of_depth = 0.02;  // The levels then change by less than half of that.
  const Grid& grid = model.mesh.reaches[0].grid;
  const auto bed = [&](double x) { return interpolate(model.bed, grid.locate(x)); };
  double worst = 1;
  double bend = NAN;
  for (auto i = static_cast<int>(grid.locate(from).index); i < grid.cells && grid.centre(i) < to;
       ++i) {
    const double x = grid.centre(i);
    const double departure =
        abs(model.bed[i] - std::lerp(bed(from), bed(to), (x - from) / (to - from))) /
        (share_of_depth * ((*model.shapes)[i].waterline - model.bed[i]));
    if (min(x - from, to - x) < 0.5 * grid.cell_length(i) || !(departure > worst)) continue;
    worst = departure;
    bend = x;
  }
  if (std::isnan(bend)) return;
  add_bends(model, from, bend, places);
  places.push_back(bend);
  add_bends(model, bend, to, places);
}

/// `model` is that reach alone.
Survey filled_in(const Model& model, int reach, std::span<const Structure> structures) {
  const Survey& survey = *model.surveys[0];
  const Grid& grid = model.mesh.reaches[0].grid;
  Survey all{survey[0]};
  for (std::size_t k = 1; k < survey.size(); ++k) {
    const SurveyedSection& upper = survey[k - 1];
    const SurveyedSection& lower = survey[k];
    const auto is_between = [&](const Structure& own) {
      return own.at.reach == reach && is_within(own.at.x, upper.x, lower.x);
    };
    Vector places;
    if (is_plain_ground(upper) && is_plain_ground(lower) &&
        std::ranges::none_of(structures, is_between) &&
        is_within(upper.x, grid.x_min, grid.x_max) && is_within(lower.x, grid.x_min, grid.x_max))
      add_bends(model, upper.x, lower.x, places);
    for (const double x : places)
      all.push_back(section_between(upper, lower, (x - upper.x) / (lower.x - upper.x)));
    all.push_back(lower);
  }
  return all;
}

/// Likewise.
void add_sections_of(const Model& model, int reach, const Survey& written, Result& result) {
  const Survey& survey = *model.surveys[0];
  const Grid& grid = model.mesh.reaches[0].grid;
  const Vector centres = grid.centres();
  // A profile that is still the survey's own keeps its values: between cells, they would be
  // blurred.
  const auto at_section = [&](const Vector& profile, const SurveyedSection& section, auto of) {
    const bool is_bed = &profile == &model.bed;
    const Vector own = (is_bed ? along_survey : manning_along_survey)(survey, centres, of);
    if (!own.empty() && max_abs(plus(own, -1, profile)) < 1e-9 && !std::isnan(of(section)))
      return of(section);
    // The bed slopes on beyond the outer centres; an n that did so could turn negative.
    return interpolate(profile, is_bed ? grid.locate(section.x) : bracket(centres, section.x));
  };
  for (const SurveyedSection& surveyed : written) {
    if (!is_within(surveyed.x, grid.x_min, grid.x_max)) continue;
    SurveyedSection section = surveyed;
    if (!model.shapes->front().is_rigid) {
      const double bed =
          at_section(model.bed, surveyed, std::mem_fn(&SurveyedSection::plausible_bed));
      section = surveyed.with_bed(
          min(bed, surveyed.waterline_or_bank() -
                       0.02 * (surveyed.waterline_or_bank() - surveyed.plausible_bed())));
    }
    section.reach = reach;
    result.sections.push_back(section.with_manning(
        at_section(model.manning, surveyed, std::mem_fn(&SurveyedSection::channel_manning)),
        at_section(model.plains_manning(), surveyed,
                   std::mem_fn(&SurveyedSection::floodplain_manning))));
  }
}

}  // namespace

void add_channel(const Model& model, Result& result) {
  result.x = model.mesh.centres();
  result.width.resize(model.mesh.cells);
  for (int i = 0; i < model.mesh.cells; ++i) result.width[i] = corrected_width(model, i);
  for (int k = 0; model.mesh.is_network() && k < std::ssize(model.mesh.reaches); ++k) {
    const Reach& reach = model.mesh.reaches[k];
    result.reach_names += reach.name + "\n";
    result.reach_from += model.nodes[reach.from].name + "\n";
    result.reach_to += model.nodes[reach.to].name + "\n";
    result.reach.insert(result.reach.end(), reach.grid.cells, k);
  }
  result.bed.value = model.bed;
  result.manning_profile.value = model.manning;
  result.steps = model.time.steps;
  result.stepping = stepping_names[static_cast<int>(model.time.is_instant() ? Stepping::steady
                                                                            : model.time.method)];
  if (model.scheme.stepping == Stepping::implicit_steps && result.stepping == "explicit")
    result.warn(
        "implicit steps do not hold through this flow's bores or dry ground, so explicit ones were "
        "taken");
  for (const Lateral& lateral : model.laterals) {
    result.lateral_names += lateral.name + "\n";
    result.lateral_x.push_back(0.5 * (lateral.from + lateral.to));
    if (model.mesh.is_network()) result.lateral_reach.push_back(lateral.reach);
  }
  if (!model.is_surveyed()) return;
  result.floodplain.value = model.plains_manning();
  result.floodplain_manning = model.mesh.mean(model.plains_manning());
  for (int i = 0; i < model.mesh.cells; ++i) {
    const SectionShape shape = corrected_shape(model, i);
    result.waterline.push_back(shape.waterline);
    result.mean_bed.value.push_back(shape.mean_bed(model.bed[i]));
  }
}

void add_sections(const Model& model, bool fills_in, Result& result) {
  for (int k = 0; k < std::ssize(model.surveys); ++k) {
    if (!model.surveys[k]) continue;
    const Model alone = reach_alone(model, k);
    add_sections_of(alone, k, fills_in ? filled_in(alone, k, model.structures) : *model.surveys[k],
                    result);
  }
}

void add_frames(const Problem& problem, Result& result) {
  const std::vector<std::string>& clocks = problem.output.clocks;
  if (std::ranges::count(clocks, "") < std::ssize(clocks)) {
    for (const std::string& clock : clocks) result.clocks += clock + "\n";
  }
  for (const Event& event : problem.model.events) {
    result.event_names += event.name + "\n";
    result.event_start.push_back(event.start);
    result.event_end.push_back(event.end);
    result.event_shift.push_back(event.shift);
  }
  if (problem.output.is_in_feet) result.length_unit = "ft";
  result.map_cells = problem.output.map.cells;
  result.map_points = problem.output.map.points;
  if (problem.output.map.has_degrees) result.map_has_degrees = 1;
}

Result simulate(const Problem& problem) {
  Model model = problem.model;
  Result result;
  choose_steps_and_add_flow(model, problem.cfl, problem.output, result);
  add_channel(model, result);
  add_frames(problem, result);
  add_sections(model, false, result);
  result.doubt = problem.contradiction;
  if (!result.doubt.empty()) result.warn(result.doubt);
  return result;
}

}  // namespace thalweg
