// A profile, a series or a rating from two columns.
#pragma once

#include <functional>

#include "thalweg/river/curve.hpp"
#include "thalweg/series/source.hpp"

namespace thalweg {

/// The quantity that a key's values are given against, and their own.
std::string_view variable_of(const Setting& setting);
std::string_view quantity_of(const Setting& setting);
/// What the titles of the key's table may mean.
Vocabulary vocabulary_of(const Setting& setting);

struct CurveRows {
  Vector knots;  // NaN for a gap
  Vector values;
  std::function<Location(std::size_t row)> where;
};

/// Sorts the rows and drops repeats. Two values at one knot of a file in order are a jump; other
/// disagreements are averaged, with a warning. Throws InputError.
Curve assemble_curve(const Setting& setting, const CurveRows& rows,
                     std::set<std::string>& warnings);

/// From the column of this title, or if that is empty, of the key's quantity.
Curve read_curve(const Setting& setting, const TableSource& source, std::string_view title,
                 std::set<std::string>& warnings);

}  // namespace thalweg
