// Folders of one study, put together.
#pragma once

#include "thalweg/job/checkpoint.hpp"

namespace thalweg {

/// The manifest of a results folder. Throws InputError if it has none.
Manifest require_manifest(const fs::path& folder);

/// Gives the checkpoint of `target` every member of the sources, each as far as any has got with
/// it. The sources are only read. Throws InputError if they are not of one study. False if their
/// members fill no one design, and have become the rows of a table.
bool merge_folders(const std::vector<fs::path>& sources, const fs::path& target);

}  // namespace thalweg
