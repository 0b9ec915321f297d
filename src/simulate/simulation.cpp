#include "thalweg/simulate/simulation.hpp"

#include "thalweg/simulate/flow_output.hpp"

namespace thalweg {

void add_channel(const Model& model, Result& result) {
  result.x = model.grid.centres();
  result.width = model.width;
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
  }
  if (!model.survey) return;
  result.floodplain.value = model.plains_manning();
  result.floodplain_manning = model.grid.mean(model.plains_manning());
  for (int i = 0; i < model.grid.cells; ++i) {
    const SectionShape& shape = (*model.shapes)[i];
    result.waterline.push_back(shape.waterline);
    result.mean_bed.value.push_back(shape.mean_bed(model.bed[i]));
  }
}

void add_sections(const Model& model, Result& result) {
  if (!model.survey) return;
  const Vector centres = model.grid.centres();
  // A profile that is still the survey's own keeps its values: between cells, they would be
  // blurred.
  const auto at_section = [&](const Vector& profile, const SurveyedSection& section, auto of) {
    const bool is_bed = &profile == &model.bed;
    const Vector own = (is_bed ? along_survey : manning_along_survey)(*model.survey, centres, of);
    if (!own.empty() && max_abs(plus(own, -1, profile)) < 1e-9 && !std::isnan(of(section)))
      return of(section);
    // The bed slopes on beyond the outer centres; an n that did so could turn negative.
    return interpolate(profile,
                       is_bed ? model.grid.locate(section.x) : bracket(centres, section.x));
  };
  for (const SurveyedSection& surveyed : *model.survey) {
    if (!is_within(surveyed.x, model.grid.x_min, model.grid.x_max)) continue;
    SurveyedSection section = surveyed;
    if (!model.shapes->front().is_rigid) {
      const double bed =
          at_section(model.bed, surveyed, std::mem_fn(&SurveyedSection::plausible_bed));
      section = surveyed.with_bed(
          min(bed, surveyed.waterline_or_bank() -
                       0.02 * (surveyed.waterline_or_bank() - surveyed.plausible_bed())));
    }
    result.sections.push_back(section.with_manning(
        at_section(model.manning, surveyed, std::mem_fn(&SurveyedSection::channel_manning)),
        at_section(model.plains_manning(), surveyed,
                   std::mem_fn(&SurveyedSection::floodplain_manning))));
  }
}

Result simulate(const Problem& problem) {
  Model model = problem.model;
  Result result;
  choose_steps_and_add_flow(model, problem.cfl, problem.output, result);
  add_channel(model, result);
  add_sections(model, result);
  result.doubt = problem.contradiction;
  if (!result.doubt.empty()) result.warn(result.doubt);
  return result;
}

}  // namespace thalweg
