// Sizes beyond which input is refused, before memory is taken. See docs/input.md.
#pragma once

namespace thalweg::limits {

inline constexpr double cells = 1e7;
inline constexpr double members = 1e7;
inline constexpr double list_items = 1e7;
inline constexpr double rows = 2e8;

}  // namespace thalweg::limits
