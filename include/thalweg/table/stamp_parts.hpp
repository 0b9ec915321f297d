// Time stamps that are split over columns, or written as one run of digits.
#pragma once

#include <array>

#include "thalweg/table/layout.hpp"

namespace thalweg {

struct StampParts {
  enum Part {
    date,
    year,
    month,
    day,
    day_of_year,
    clock,
    hour,
    minute,
    second,
    milli,
    zone,
    count
  };

  /// The column that takes the whole stamp.
  std::size_t lead() const { return columns[date] ? *columns[date] : *columns[year]; }
  /// Nothing if a part is missing or malformed.
  std::optional<DateText> read(const Cells& cells) const;
  /// The parts as they are written, for a message.
  std::string text(const Cells& cells) const;

  std::array<std::optional<std::size_t>, count> columns;
  /// Such as Europe/Berlin, if all rows have it. It is applied later, with their order.
  std::string named_zone;
};

/// From the titles and the first row. A stamp that one cell spells in full needs none.
std::vector<StampParts> find_stamp_parts(const TableLayout& layout, const TableFormat& format);

/// Where two columns give the start and the end of an interval, adds one of its middle.
void add_interval_middles(Table& table);

}  // namespace thalweg
