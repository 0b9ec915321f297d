// One reach of a Mascaret geometry file, with the text that each section came from.
#pragma once

#include "thalweg/formats/model_text.hpp"

namespace thalweg {

struct MascaretLine {
  std::string_view text;
  std::string_view end_above;  // of the line before it
  /// Station and elevation; then perhaps B or T; then perhaps the coordinates on a map.
  std::vector<std::string_view> words;
};

struct MascaretSection {
  std::string_view heading;
  std::vector<MascaretLine> lines;  // by point
};

struct MascaretReach {
  Survey survey;
  std::vector<MascaretSection> sources;  // by section
};

/// Whether the line starts with the word PROFIL, and has a number where x belongs.
bool is_mascaret_heading(std::string_view line);

// These throw InputError.
std::vector<std::string> mascaret_reaches(Lines lines);
MascaretReach read_mascaret(const GeometryFile& file, const GeometryChoice& choice,
                            std::set<std::string>& warnings);

std::vector<Edit> edit_mascaret(const MascaretReach& reach, const Survey& found);

}  // namespace thalweg
