// Sections as columns with a row per point: their form in tables and in stored results.
#pragma once

#include <array>

#include "thalweg/core/vectors.hpp"
#include "thalweg/geometry/survey.hpp"

namespace thalweg {

/// A zone's number is its place here.
inline constexpr std::array<std::string_view, 3> zone_names{"left", "channel", "right"};

/// A section's rows follow each other, with one x. A column without any value may be empty.
struct PointRows {
  std::string names;  // one line per section
  Vector x, station, elevation;
  Vector reach;  // empty if all are of the first
  /// From the point to the next. Ground is `ineffective` up to that level [m].
  Vector manning, zone, ineffective;
  /// Of the point's section.
  Vector waterline, contraction, expansion;
};

/// Points are added where a storage area starts or ends.
PointRows rows_of(const Survey& survey);
/// Without a point in the channel's zone, all of a section is channel.
Survey sections_of(const PointRows& rows);

}  // namespace thalweg
