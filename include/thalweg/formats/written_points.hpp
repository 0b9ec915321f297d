// Which points of a found section are a file's own, so that a copy of the file keeps their text.
#pragma once

#include <optional>
#include <span>

#include "thalweg/geometry/survey.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {

struct WrittenPoint {
  double station;  // in the file's unit, rounded
  double elevation;
  std::size_t index;                  // among the found points
  std::optional<std::size_t> source;  // the file's point at its station
  bool is_unchanged = false;          // if so, at its elevation too
};

/// To so many steps in 1, and without a negative zero.
inline double rounded(double value, double per_unit) {
  return std::round(value * per_unit) / per_unit + 0.0;
}

/// Null if none is at this x [m].
const SurveyedSection* section_at(const Survey& survey, double x);

/// The points to write for `found`. `original` is the section as it was read from `in_file`; the
/// points that reading added are left out where it would add them again.
std::vector<WrittenPoint> written_points(std::span<const GroundPoint> in_file,
                                         const SurveyedSection& original,
                                         const SurveyedSection& found, Unit unit);

/// Removes the changed points that matter least to the area, until no more than `most` are left.
void thin_points(std::vector<WrittenPoint>& points, const SurveyedSection& found, std::size_t most);

}  // namespace thalweg
