#include "thalweg/river/time_grid.hpp"

#include "thalweg/core/vectors.hpp"
#include "thalweg/river/curve.hpp"

namespace thalweg {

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

}  // namespace thalweg
