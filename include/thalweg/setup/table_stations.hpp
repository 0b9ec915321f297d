// Tells the stations, and the parameters, of one table apart.
#pragma once

#include "thalweg/setup/table_source.hpp"

namespace thalweg {

/// Throws InputError if the column's values are of several parameters, or of several stations that
/// no column of x tells apart.
void require_one_series(const TableSource& source, std::size_t column, bool has_places);

/// The same where no title says so: if a column of names, codes or hours is all that tells rows of
/// one time apart.
void require_one_value_per_time(const TableSource& source, View times, View values);

/// For `x = A: 100, B: 900`: the place of each row's station in that list; NaN for a row without a
/// station. Throws InputError.
Vector station_of_rows(const TableSource& source, std::size_t column);

}  // namespace thalweg
