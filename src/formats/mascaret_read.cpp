// Reads the sections of a Mascaret reach: a line `PROFIL reach name x`, and one per point.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "thalweg/formats/mascaret.hpp"
#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using Words = std::vector<std::string_view>;

/// The first few, up to a comment.
Words fields_of(std::string_view line) {
  constexpr std::size_t most = 5;
  Words words;
  for (line = trim(line); !line.empty() && line.front() != '#' && words.size() < most;) {
    words.push_back(line.substr(0, line.find_first_of(" \t")));
    line = trim(line.substr(words.back().size()));
  }
  return words;
}

bool opens_section(const Words& words) { return !words.empty() && lower(words[0]) == "profil"; }

/// The lines of one section. B marks the points of the channel, and T those of the plains.
class MascaretSectionReader {
 public:
  MascaretSectionReader(const Lines& lines, const Words& heading)
      : source_{lines.text},
        section_{.name = name_in(heading[2]), .x = *model_number(heading[3])},
        start_{lines.where} {}

  void add_point(const Lines& lines, std::string_view end_above, const Words& words) {
    const auto station = model_number(words[0]);
    const auto elevation = words.size() > 1 ? model_number(words[1]) : std::nullopt;
    const std::string mark = words.size() > 2 && !model_number(words[2]) ? lower(words[2]) : "";
    if (!station || !elevation || !(mark.empty() || is_one_of(mark, "b t"))) {
      lines.refuse(
          "cannot read the point " + excerpt(lines.text),
          "write its station and elevation with decimal points, and B or T, with spaces between");
    }
    if (static_cast<double>(lines_.size()) > limits::section_points)
      return;  // Enough to be refused.
    if (mark == "b") channel_.push_back(lines_.size());
    is_marked_ = is_marked_ || !mark.empty();
    section_.points.push_back({*station, *elevation});
    source_.lines.push_back({lines.text, end_above, words});
    lines_.push_back(lines.where.line);
  }

  MascaretSection add_to(SurveyBuilder& builder) {
    builder.order_points(section_, start_, [&](std::size_t i) {
      return Location{start_.file, lines_[i]};
    });
    if (is_marked_ && channel_.size() < 2)
      throw InputError(start_, "the channel of " + describe(section_) + " has no width",
                       "mark two or more of its points with B");
    section_.left_bank = is_marked_ ? channel_.front() : 0;
    section_.right_bank = is_marked_ ? channel_.back() : lines_.size() - 1;
    builder.append(std::move(section_), start_);
    return std::move(source_);
  }

 private:
  MascaretSection source_;
  SurveyedSection section_;
  Location start_;
  std::vector<long> lines_;
  std::vector<std::size_t> channel_;  // the points with a B
  bool is_marked_ = false;
};

}  // namespace

std::vector<std::string> mascaret_reaches(Lines lines) {
  std::vector<std::string> names;
  std::set<std::string_view> seen;
  while (lines.next()) {
    const Words words = fields_of(lines.text);
    if (words.empty() || (!opens_section(words) && !names.empty())) continue;
    if (!is_mascaret_heading(lines.text)) {
      lines.refuse("cannot read " + excerpt(lines.text),
                   "start each section with `PROFIL reach name x`, with no spaces in the names and "
                   "a decimal point in x");
    }
    if (seen.insert(words[1]).second) names.push_back(name_in(words[1]));
    if (static_cast<double>(names.size()) > limits::sections)
      lines.refuse(fmt::format("there are more than {:.0f} reaches", limits::sections),
                   "split the model");
  }
  if (names.empty())
    throw InputError({lines.where.file}, "there are no sections",
                     "start each with `PROFIL reach name x`");
  return names;
}

bool is_mascaret_heading(std::string_view line) {
  const Words words = fields_of(line);
  return opens_section(words) && words.size() >= 4 && model_number(words[3]);
}

MascaretReach read_mascaret(const GeometryFile& file, const GeometryChoice& choice,
                            std::set<std::string>& warnings) {
  Lines lines = lines_of(file);
  const std::vector<std::string> names = mascaret_reaches(lines);
  const std::string& chosen = names[choose_reach(names, file, choice)];
  MascaretReach reach;
  SurveyBuilder builder{true};
  std::optional<MascaretSectionReader> section;
  Location last{file.path};
  const auto close_section = [&] {
    if (section) reach.sources.push_back(section->add_to(builder));
    section.reset();
  };
  for (std::string_view end_above; lines.next(); end_above = lines.end) {
    const Words words = fields_of(lines.text);
    if (opens_section(words)) {
      close_section();
      if (name_in(words[1]) != chosen) continue;
      section.emplace(lines, words);
      last = lines.where;
    } else if (section && !words.empty()) {
      section->add_point(lines, end_above, words);
    }
  }
  close_section();
  reach.survey = builder.finish(last, warnings);
  std::vector<std::string> others;
  for (const std::string& name : names) {
    if (name != chosen) others.push_back(excerpt(name));
  }
  if (!others.empty() && !choice.is_of_project)
    warnings.insert(fmt::format(
        "{}: junctions with the other reaches, but for the deck's own nodes, are not modelled: {}",
        file.path, fmt::join(others, ", ")));
  return reach;
}

}  // namespace thalweg
