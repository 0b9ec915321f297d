// Tells the stations, and the parameters, of one table apart.
#pragma once

#include "thalweg/series/source.hpp"

namespace thalweg {

/// Throws InputError if the column's values are of several parameters, or of several stations that
/// no column of x tells apart. Warns if they only may be.
void require_one_series(const TableSource& source, std::size_t column, bool has_places);

/// Warns if a column of names, codes or hours is all that tells rows of one time apart.
void question_repeated_times(const TableSource& source, View times, View values);

/// For `x = A: 100, B: 900`: the place of each row's station in that list; NaN for a row without a
/// station. Throws InputError.
Vector station_of_rows(const TableSource& source, std::size_t column);

}  // namespace thalweg
