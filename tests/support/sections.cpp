#include "support/sections.hpp"

#include "thalweg/formats/ground.hpp"

namespace thalweg {

std::string section_sample(const std::string& name) {
  return read_input_file(fs::path{THALWEG_SOURCE} / "tests/fuzz/sections" / name, {});
}

std::string edited(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

GroundPoint ground_at(const SurveyedSection& section, double station) {
  const auto next = std::ranges::upper_bound(section.points.begin() + 1, section.points.end() - 1,
                                             station, {}, &GroundPoint::station);
  return point_between(next[-1], *next, station);
}

testing::AssertionResult same_ground(const Survey& one, const Survey& other, double tolerance,
                                     double manning_tolerance) {
  if (one.size() != other.size())
    return testing::AssertionFailure() << one.size() << " and " << other.size() << " sections";
  for (std::size_t k = 0; k < one.size(); ++k) {
    const auto failure = [&] {
      return testing::AssertionFailure() << "section " << one[k].name << ": ";
    };
    for (const auto bank : {&SurveyedSection::left_bank, &SurveyedSection::right_bank}) {
      if (abs(one[k].points[one[k].*bank].station - other[k].points[other[k].*bank].station) >
          tolerance)
        return failure() << "banks differ";
    }
    if (abs(one[k].lowest() - other[k].lowest()) > tolerance) return failure() << "beds differ";
    for (const auto& [a, b] : {std::pair{&one[k], &other[k]}, {&other[k], &one[k]}}) {
      for (std::size_t i = 0; i + 1 < a->points.size(); ++i) {
        const double width = a->points[i + 1].station - a->points[i].station;
        if (width <= 2 * tolerance) continue;
        const GroundPoint own = ground_at(*a, a->points[i].station + 0.5 * width);
        const GroundPoint its = ground_at(*b, own.station);
        const double steepness = abs(a->points[i + 1].elevation - a->points[i].elevation) / width;
        if (abs(own.elevation - its.elevation) > tolerance * (1 + steepness) ||
            abs(own.manning - its.manning) > manning_tolerance) {
          return failure() << fmt::format("at {}, {} m and n = {}, but {} m and n = {}",
                                          own.station, own.elevation, own.manning, its.elevation,
                                          its.manning);
        }
      }
    }
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult warns(const std::set<std::string>& warnings,
                               const std::vector<std::string>& parts) {
  std::string all;
  for (const std::string& warning : warnings) {
    if (std::ranges::all_of(parts, [&](const std::string& part) {
          return warning.find(part) != std::string::npos;
        }))
      return testing::AssertionSuccess();
    all += "\n" + warning;
  }
  return testing::AssertionFailure() << "the warnings are:" << all;
}

}  // namespace thalweg
