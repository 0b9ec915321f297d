// A table's times on the deck's clock: zones, epochs, and means over an interval.
#pragma once

#include "thalweg/series/source.hpp"

namespace thalweg {

struct RowTimes {
  Vector seconds;
  double reach = 0;  // s: how far to each side a row's value holds, if it is a mean
};

/// The seconds of each row, since time.start if that is a date, for the `values` of column `of`.
/// Those whose time cannot be told become NaN. Throws InputError.
RowTimes read_times(const TableSource& source, std::size_t column, std::size_t of, Vector& values);

}  // namespace thalweg
