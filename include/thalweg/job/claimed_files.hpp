// Result files with names that users give their own input too, such as sections.csv and inflow.csv.
// So a list says which of them we wrote, and no others are replaced or removed.
#pragma once

#include <set>

#include "thalweg/io/files.hpp"

namespace thalweg {

bool is_claimed_file(const fs::path& folder, const std::string& name);
/// Adds it to the list. False, with nothing changed, if another's file has that name.
bool claim_file(const fs::path& folder, const std::string& name);
void remove_claimed_files(const fs::path& folder, const std::set<std::string>& except = {});

}  // namespace thalweg
