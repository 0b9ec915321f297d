// From a checkpoint to the result files.
#pragma once

#include "thalweg/job/merge.hpp"

namespace thalweg {

/// Writes results.h5 and summary.csv; and bed.csv for a single inversion, or a study's tables.
void publish(const fs::path& folder, const ResultSet& results);
/// Writes the files that only some results have, in place of those of an earlier result.
void publish_extras(const fs::path& folder, const Result& in_si);

/// Whether results.h5 is there, with all that the checkpoint holds.
bool is_published(const fs::path& folder);

/// Publishes what a run has done so far, and returns how many members are still pending.
std::size_t collect(const fs::path& folder);

/// These stay until the results are written again.
void publish_plan(const fs::path& folder, const Plan& plan);
void publish_forecasts(const fs::path& folder, std::size_t parts,
                       const std::function<std::string(std::size_t)>& rows);

}  // namespace thalweg
