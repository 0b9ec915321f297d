// Cross-sections from a table.
#pragma once

#include "thalweg/geometry/survey.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

/// For TableFormat::worded.
inline constexpr std::string_view worded_section_titles = "section name zone";

/// From a row per point, or from levels and widths. Throws InputError.
Survey read_section_table(const TableSource& source, std::set<std::string>& warnings);

}  // namespace thalweg
