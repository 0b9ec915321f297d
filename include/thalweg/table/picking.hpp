// Picks the rows that a deck asks for, and never joins those of several stations.
#pragma once

#include "thalweg/table/table.hpp"

namespace thalweg {

/// The different values of a column, in the order of their rows, and without gaps.
Vector distinct_values(const Column& column);
std::vector<std::string> distinct_labels(const Column& column);
/// In any letter case; and 0042 is 42.
bool is_same_label(std::string_view a, std::string_view b);

/// Leaves it these rows, in this order.
void take_rows(Table& table, std::span<const std::size_t> rows);
void keep_rows(Table& table, const std::vector<bool>& is_kept);

/// The rows of the one block that `sheet` and `where` leave. Throws InputError.
Table pick_rows(std::vector<Table> blocks, const TableFormat& format);

}  // namespace thalweg
