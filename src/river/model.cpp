#include "thalweg/river/model.hpp"

#include <algorithm>

namespace thalweg {

std::vector<std::pair<int, double>> Lateral::shares(const Grid& grid) const {
  // Face f gathers what enters between the centres of its two cells.
  const auto position = [&](double x) {
    return std::clamp((x - grid.x_min) / grid.dx() + 0.5, 0.5, grid.cells + 0.5);
  };
  const double first = position(from);
  const double last = position(to);
  if (!(last > first)) return {{static_cast<int>(first), 1}};
  std::vector<std::pair<int, double>> found;
  for (auto face = static_cast<int>(first); face < last; ++face)
    found.emplace_back(face, (min(last, face + 1) - max(first, face)) / (last - first));
  return found;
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
