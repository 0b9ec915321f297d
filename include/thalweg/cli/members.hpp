// The members of a study, run as one job.
#pragma once

#include "thalweg/cli/study.hpp"
#include "thalweg/job/job.hpp"

namespace thalweg {

/// On all ranks: runs those of `only`, or all if that is empty. Rank 0 then calls `conclude`, whose
/// status all ranks return. Throws Stopped.
ExitStatus run_members(Study& study, const Arguments& arguments, const World& world,
                       std::vector<std::size_t> only,
                       const std::function<ExitStatus(const Job&)>& conclude);

/// Prints the first few that have failed, and what to do. False if none has.
bool report_failures(const Job& job, const Checkpoint& checkpoint);

}  // namespace thalweg
