#include "thalweg/river/model.hpp"

#include <algorithm>
#include <utility>

namespace thalweg {

std::vector<std::pair<int, double>> Lateral::shares(const Grid& grid) const {
  // Face f gathers what enters between the centres of its two cells.
  const auto face_at = [&](double x) {
    const Bracket place = grid.locate(x);
    return static_cast<int>(place.index) + 1 + static_cast<int>(std::floor(place.weight));
  };
  const double first = std::clamp(from, grid.x_min, grid.x_max);
  const double last = std::clamp(to, grid.x_min, grid.x_max);
  if (!(last > first)) return {{face_at(first), 1}};
  std::vector<std::pair<int, double>> found;
  for (double at = first; at < last;) {
    const int face = found.empty() ? face_at(first) : found.back().first + 1;
    const double end = face < grid.cells ? min(grid.centre(face), last) : last;
    found.emplace_back(face, (end - std::exchange(at, end)) / (last - first));
  }
  return found;
}

double Model::share_in_view() const {
  double fall = 0;
  for (const Reach& reach : mesh.reaches) {
    const auto [lowest, highest] = std::ranges::minmax(reach.cells().of(bed));
    fall += highest - lowest;
  }
  return fall > fall_in_view() ? fall_in_view() / fall : 1;
}

Model event_alone(Model model, const Event& event) {
  model.events.clear();
  model.initial = event.initial;
  model.time = {event.start, event.end};
  return model;
}

Model reach_alone(const Model& model, int reach) {
  if (!model.mesh.is_network()) return model;
  const Reach& own = model.mesh.reaches[reach];
  const auto slice = [cells = own.cells()]<class Values>(const Values& all) {
    return all.empty() ? all : Values(all.begin() + cells.first, all.begin() + cells.end());
  };
  Model alone{.mesh = Mesh{{Reach{own.name, own.grid}}},
              .nodes = {model.nodes[own.from], model.nodes[own.to]},
              .width = slice(model.width),
              .bed = slice(model.bed),
              .manning = slice(model.manning),
              .radii = {model.radii[reach]},
              .shapes = std::make_shared<std::vector<SectionShape>>(slice(*model.shapes)),
              .floodplain_manning = slice(model.floodplain_manning),
              .width_factor = slice(model.width_factor),
              .form_factor = slice(model.form_factor),
              .initial = {model.initial.is_steady, slice(model.initial.level)},
              .scheme = model.scheme,
              .time = model.time};
  if (model.survey(reach) != nullptr) alone.surveys = {model.surveys[reach]};
  for (Node& node : alone.nodes) {
    if (node.law.joins) node = {node.name, {.joins = true}};
  }
  for (const Lateral& lateral : model.laterals) {
    if (lateral.reach == reach) alone.laterals.emplace_back(lateral).reach = 0;
  }
  return alone;
}

std::vector<double> along_survey(const Survey& survey, std::span<const double> places,
                                 const std::function<double(const SurveyedSection&)>& of) {
  Curve known;
  for (const SurveyedSection& section : survey) {
    const double value = of(section);
    if (std::isnan(value)) continue;
    known.knots.push_back(section.x);
    known.values.push_back(value);
  }
  std::vector<double> values(known.knots.empty() ? 0 : places.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = known(places[i]);
  return values;
}

std::vector<double> manning_along_survey(const Survey& survey, std::span<const double> places,
                                         const std::function<double(const SurveyedSection&)>& of) {
  std::vector<double> values = along_survey(
      survey, places, [&](const SurveyedSection& section) { return 1 / max(of(section), 1e-20); });
  for (double& value : values) value = 1 / value;
  return values;
}

}  // namespace thalweg
