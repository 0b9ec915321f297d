// The table of sweep.table: a column per key, and a row per member. Its cells are a deck's values.
#pragma once

#include <string>
#include <vector>

#include "thalweg/deck/deck.hpp"

namespace thalweg {

struct MemberTable {
  std::vector<Setting> keys;  // without values
  std::vector<std::vector<std::string>> rows;
  std::vector<long> lines;
};

/// Empty if the deck names none.
std::string read_member_table(const Deck& deck);
/// An empty cell takes the deck's value, and the command line wins over a column. Throws
/// InputError.
MemberTable parse_member_table(const Deck& deck, std::string bytes);

}  // namespace thalweg
