// Sizes beyond which input is refused, before memory is taken. See docs/input.md.
#pragma once

#include <cstddef>

namespace thalweg::limits {

inline constexpr double cells = 1e7;
inline constexpr std::size_t reaches = 1000;  // whose junctions make a dense matrix
inline constexpr double members = 1e7;
inline constexpr double list_items = 1e7;
inline constexpr double rows = 2e8;
inline constexpr double columns = 1e5;
inline constexpr double line_bytes = 1e7;
inline constexpr double deck_bytes = 1e8;
inline constexpr double table_bytes = 1e10;
inline constexpr double unpacked_bytes = 1e9;  // of a workbook, or of JSON
inline constexpr double blocks = 1e3;          // sheets, or series in one text
inline constexpr double words = 1e5;           // different ones in a column
inline constexpr int nesting = 32;
inline constexpr double geometry_bytes = 1e9;
inline constexpr double sections = 1e5;
inline constexpr double section_points = 1e5;
inline constexpr double section_parts = 1e3;  // with an n of their own, or ineffective
inline constexpr double profiles = 1e4;       // of a project
inline constexpr double row_values = 1e6;     // of one of its series or tables
inline constexpr double coordinate = 1e8;     // m

}  // namespace thalweg::limits
