// What the CSV files have in common.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/results/results.hpp"

namespace thalweg {

/// Empty unless it is finite.
std::string csv_number(double value);
/// A column that is empty gives an empty cell.
std::vector<std::string> csv_row(const std::vector<const Vector*>& columns, std::size_t row);
std::vector<std::string> cells_of_lines(std::string_view lines);

/// The name of each row's reach; null unless the river is a network.
using ReachColumn = std::function<std::string(std::size_t)>;
/// `numbers` repeat over the rows; without any, all are of the first reach.
ReachColumn reach_column(const Result& result, const Vector& numbers);

/// One that only some files have.
struct LastColumn {
  std::string title;
  std::function<std::string(std::size_t)> cell;
};
/// Each of the times stands for so many rows. There is no such column without events.
LastColumn event_column(const Result& result, const Vector& times, std::size_t rows_of_each = 1);
/// On the clock of its own event.
std::string own_time(const Result& result, double time);

/// With the units in the titles, unless they are SI, for the files that a deck may read again.
std::string with_units(std::string_view header, const Result& result);

/// Writes the header, and then row(i) for each i below `rows`.
template <class Row>
void write_csv(const fs::path& path, const std::string& header, std::size_t rows, Row row,
               const ReachColumn& reach = {}, const LastColumn& last = {}) {
  replace_file_with(path, [&](OutputFile& file) {
    file.write(header + (reach ? ",reach" : "") + (last.cell ? "," + last.title : "") + "\n");
    for (std::size_t i = 0; i < rows; ++i)
      file.write(fmt::format("{}{}{}\n", fmt::join(row(i), ","),
                             reach ? "," + csv_text(reach(i)) : "",
                             last.cell ? "," + last.cell(i) : ""));
  });
}

}  // namespace thalweg
