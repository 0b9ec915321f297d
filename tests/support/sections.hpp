// Small files of sections, and a way to compare what is read from them.
#pragma once

#include "support/decks.hpp"
#include "thalweg/formats/geometry_file.hpp"

namespace thalweg {

/// From tests/fuzz/sections.
std::string section_sample(const std::string& name);

/// The text with the first `from` replaced, which must be there.
std::string edited(std::string text, std::string_view from, std::string_view to);

/// The elevation and n of the ground at a station [m] that is no wall's.
GroundPoint ground_at(const SurveyedSection& section, double station);

/// Whether they have the same banks, ground and n, whatever points make these. Lengths may differ
/// by `tolerance` [m].
testing::AssertionResult same_ground(const Survey& one, const Survey& other, double tolerance,
                                     double manning_tolerance = 1e-6);
/// What a copy for HEC-RAS may lose of an n, which it writes with three decimals.
constexpr double manning_rounding = 5.001e-4;

/// Whether one of the warnings has all these parts.
testing::AssertionResult warns(const std::set<std::string>& warnings,
                               const std::vector<std::string>& parts);

}  // namespace thalweg
