#include "thalweg/formats/survey_builder.hpp"

#include <fmt/format.h>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {

void check_coordinate(std::string_view name, double value, const Location& where) {
  if (std::abs(value) <= limits::coordinate) return;
  throw InputError(where,
                   fmt::format("{} {:.10g} m is beyond {:.0f} m", name, value, limits::coordinate),
                   "correct it, or its unit");
}

std::string describe(const SurveyedSection& section) {
  return section.name.empty() ? fmt::format("the section at x = {:.10g}", section.x)
                              : "section " + excerpt(section.name);
}

void SurveyBuilder::order_points(SurveyedSection& section, const Location& start,
                                 const std::function<Location(std::size_t point)>& where) {
  std::vector<GroundPoint>& points = section.points;
  if (points.size() < 2) {
    throw InputError(
        start, describe(section) + (points.empty() ? " has no points" : " has only one point"),
        "give it two or more, all at one x, or remove it");
  }
  if (static_cast<double>(points.size()) > limits::section_points) {
    throw InputError(
        start,
        fmt::format("{} has more than {:.0f} points", describe(section), limits::section_points),
        "thin it out");
  }
  // Soundings from a drifting boat overlap by this much [m].
  const double width = points.back().station - points.front().station;
  const double slight = has_overhangs_ ? width : std::min(0.5, 0.002 * width);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Location at = where(i);
    check_coordinate("station", points[i].station, at);
    check_coordinate("elevation", points[i].elevation, at);
    if (i == 0 || points[i].station >= points[i - 1].station) continue;
    if (const double step = points[i - 1].station - points[i].station; step <= slight) {
      if (steps_back_++ == 0) first_step_back_ = at;
      longest_step_back_ = std::max(longest_step_back_, step);
      points[i].station = points[i - 1].station;
      continue;
    }
    throw InputError(at,
                     fmt::format("the stations of {} cross: {:.10g} m follows {:.10g} m",
                                 describe(section), points[i].station, points[i - 1].station),
                     "list the points from left to right; make an overhang a vertical wall, by "
                     "repeating its station");
  }
}

void check_manning(double manning, const Location& where, double most) {
  if (manning < 0 || manning > most) {
    throw InputError(where, fmt::format("n must be from 0 to {}, got {}", most, manning),
                     "give Manning's n, which is 1 over Strickler's K; a clean river is near 0.03");
  }
}

void check_loss(double share, const Location& where) {
  if (share < 0 || share > 1) {
    throw InputError(where, fmt::format("a loss must be from 0 to 1, got {}", share),
                     "give a share of the change of velocity head");
  }
}

// In a model's file, an n of 0 beside others is one that was never set.
void SurveyBuilder::fill_zeros(SurveyedSection& section, const Location& start) {
  const auto rough = std::ranges::find_if(
      section.points, [](const GroundPoint& point) { return point.manning > 0; });
  if (rough == section.points.end() ||
      std::none_of(section.points.begin(), section.points.end() - 1,
                   [](const GroundPoint& point) { return point.manning == 0; }))
    return;
  if (with_zeros_++ == 0) first_with_zeros_ = start.text() + ": " + describe(section);
  double last = rough->manning;
  for (GroundPoint& point : section.points) {
    if (point.manning == 0) point.manning = last;
    if (point.manning > 0) last = point.manning;
  }
}

void SurveyBuilder::append(SurveyedSection section, const Location& start) {
  check_coordinate("x", section.x, start);
  if (!(section.points[section.right_bank].station > section.points[section.left_bank].station)) {
    throw InputError(start, "the channel of " + describe(section) + " has no width",
                     "put its left bank at a lower station than its right bank");
  }
  if (!survey_.empty() && !(section.x > survey_.back().x)) {
    throw InputError(start,
                     fmt::format("the sections are out of order: x = {:.10g} follows x = {:.10g}",
                                 section.x, survey_.back().x),
                     "list them from upstream to downstream, each at a greater x, with the points "
                     "of each together");
  }
  if (static_cast<double>(survey_.size()) >= limits::sections) {
    throw InputError(start, fmt::format("there are more than {:.0f} sections", limits::sections),
                     "thin them out");
  }
  fill_zeros(section, start);
  survey_.push_back(std::move(section));
}

Survey SurveyBuilder::finish(const Location& where, std::set<std::string>& warnings) {
  if (survey_.size() < 2) {
    throw InputError(
        where, survey_.empty() ? "there are no sections" : "there is only one section",
        "give one at each end of the reach, at least; for an even channel, repeat it at another x");
  }
  if (steps_back_ > 0) {
    warnings.insert(
        fmt::format("{}: stations step back here and at {} more points, by up to {:.2g} m; each "
                    "step is taken as a vertical wall",
                    first_step_back_.text(), steps_back_ - 1, longest_step_back_));
  }
  if (with_zeros_ > 0) {
    warnings.insert(
        fmt::format("{} has an n of 0 on some of its ground, as {} more do; such a zero is taken "
                    "as not set, and the "
                    "n beside it stands in; give the n, or channel.floodplain_manning",
                    first_with_zeros_, with_zeros_ - 1));
  }
  return std::move(survey_);
}

}  // namespace thalweg
