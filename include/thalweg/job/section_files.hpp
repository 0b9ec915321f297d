// The files of sections in a results folder. Their names are those that users give their own
// input, so a list says which of them we wrote, and no others are replaced or removed.
#pragma once

#include "thalweg/io/files.hpp"

namespace thalweg {

bool is_own_section_file(const fs::path& folder, const std::string& name);
/// Adds it to the list. False, with nothing changed, if another's file has that name.
bool claim_section_file(const fs::path& folder, const std::string& name);
void remove_section_files(const fs::path& folder);

}  // namespace thalweg
