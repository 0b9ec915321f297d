// Puts another bed into the text of a Mascaret reach.
#include <fmt/format.h>

#include <algorithm>

#include "thalweg/formats/mascaret.hpp"
#include "thalweg/formats/written_points.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// With a decimal point, as Fortran likes it.
std::string real_text(double value) {
  const std::string text = format_number(value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

/// A line like those of the two points around it, with their map coordinates interpolated.
std::string new_line(const MascaretSection& source, const SurveyedSection& original,
                     const WrittenPoint& point, bool is_in_channel) {
  const std::vector<GroundPoint>& ground = original.points;
  const auto after = std::clamp<std::size_t>(
      std::ranges::upper_bound(ground, point.station, {}, &GroundPoint::station) - ground.begin(),
      1, ground.size() - 1);
  const std::vector<std::string_view>& left = source.lines[after - 1].words;
  const std::vector<std::string_view>& right = source.lines[after].words;
  const double span = ground[after].station - ground[after - 1].station;
  const double share = span > 0 ? (point.station - ground[after - 1].station) / span : 0;
  const std::string_view gap =
      source.lines[after].text.find('\t') != std::string_view::npos ? "\t" : " ";
  std::string line =
      fmt::format("{}{}{}", real_text(point.station), gap, real_text(point.elevation));
  for (std::size_t k = 2; k < left.size(); ++k) {
    const auto from = model_number(left[k]);
    if (!from && k > 2) break;
    const auto to = k < right.size() ? model_number(right[k]) : std::nullopt;
    line.append(gap).append(from
                                ? fmt::format("{:.3f}", std::lerp(*from, to.value_or(*from), share))
                            : is_in_channel ? "B"
                                            : "T");
  }
  return line;
}

void edit_profile(const MascaretSection& source, const SurveyedSection& original,
                  const SurveyedSection& found, std::vector<Edit>& edits) {
  std::string_view above = source.heading;  // the last line that stays
  std::size_t next = 0;
  const auto drop_lines_before = [&](std::size_t end) {
    for (; next < end; ++next) {
      const MascaretLine& line = source.lines[next];
      edits.push_back({{line.end_above.data(), line.text.data() + line.text.size()}, ""});
    }
  };
  for (const WrittenPoint& point : written_points(original.points, original, found, {})) {
    if (!point.source) {
      const bool is_in_channel = point.index >= found.left_bank && point.index <= found.right_bank;
      edits.push_back(
          {above.substr(above.size()), std::string{source.lines[0].end_above} +
                                           new_line(source, original, point, is_in_channel)});
      continue;
    }
    drop_lines_before(*point.source);
    const MascaretLine& line = source.lines[next++];
    if (!point.is_unchanged) edits.push_back({line.words[1], real_text(point.elevation)});
    above = line.text;
  }
  drop_lines_before(source.lines.size());
}

}  // namespace

std::vector<Edit> edit_mascaret(const MascaretReach& reach, const Survey& found) {
  std::vector<Edit> edits;
  for (std::size_t k = 0; k < reach.survey.size(); ++k) {
    if (const SurveyedSection* section = section_at(found, reach.survey[k].x))
      edit_profile(reach.sources[k], reach.survey[k], *section, edits);
  }
  return edits;
}

}  // namespace thalweg
