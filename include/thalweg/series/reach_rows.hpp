// The rows of a table that belong to one reach of a network.
#pragma once

#include <set>

#include "thalweg/deck/table_settings.hpp"

namespace thalweg {

/// Without the column that names it. `deck` is as that reach sees it. Nothing if the table says
/// nothing of reaches. Rows of a reach that the deck lacks get a warning. Throws InputError.
std::optional<Table> rows_of_reach(const Deck& deck, const Table& table,
                                   const TableSettings& settings, std::set<std::string>& warnings);

}  // namespace thalweg
