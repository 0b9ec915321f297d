#include "thalweg/flow/model.hpp"

#include <algorithm>

namespace thalweg {

std::vector<double> Grid::centres() const {
  std::vector<double> x(cells);
  for (int i = 0; i < cells; ++i) x[i] = centre(i);
  return x;
}

Bracket Grid::locate(double x) const {
  const double position = (x - x_min) / dx() - 0.5;
  const double nearest = std::clamp(std::round(position), 0.0, cells - 1.0);
  if (abs(position - nearest) < 1e-9) return {static_cast<std::size_t>(nearest), 0};
  const double below = std::clamp(std::floor(position), 0.0, cells - 2.0);
  return {static_cast<std::size_t>(below), position - below};
}

double TimeGrid::position(double time) const {
  if (steps == 0) return 0;
  if (times.empty()) return std::clamp((time - start) / dt(), 0.0, static_cast<double>(steps));
  const Bracket place = bracket(times, time);
  return static_cast<double>(place.index) + place.weight;
}

TimeGrid TimeGrid::refined(int factor) const {
  if (method == Stepping::steady) return *this;
  TimeGrid finer{start, end, steps * factor, method};
  for (int step = 0; !times.empty() && step <= finer.steps; ++step)
    finer.times.push_back(interpolate(
        times, {static_cast<std::size_t>(step / factor), 1.0 * (step % factor) / factor}));
  return finer;
}

TimeGrid TimeGrid::mended(int step) const {
  Vector instants = times.empty() ? linspace(start, end, steps + 1) : times;
  const Vector parts = linspace(time(step), time(step + 1), 6);
  instants.insert(instants.begin() + step + 1, parts.begin() + 1, parts.end() - 1);
  return through(std::move(instants), method);
}

TimeGrid TimeGrid::through(std::vector<double> instants, Stepping by) const {
  instants.insert(instants.begin(), start);
  std::erase_if(instants, [&](double time) { return time < start; });
  instants.erase(std::unique(instants.begin(), instants.end()), instants.end());
  return {start, end, static_cast<int>(instants.size()) - 1, by, std::move(instants)};
}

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
