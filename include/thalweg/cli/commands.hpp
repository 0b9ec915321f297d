// The commands. Each returns the exit status, or throws.
#pragma once

#include "thalweg/cli/arguments.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {

// These run on all ranks.
ExitStatus run_invert(const Arguments& arguments, const World& world);
ExitStatus run_estimate(const Arguments& arguments, const World& world);
ExitStatus run_predict(const Arguments& arguments, const World& world);

// These run on rank 0 alone.
ExitStatus run_simulate(const Arguments& arguments);
ExitStatus run_plan(const Arguments& arguments);
ExitStatus run_check(const Arguments& arguments);
ExitStatus run_status(const Arguments& arguments);
ExitStatus run_collect(const Arguments& arguments);
ExitStatus run_report(const Arguments& arguments);
ExitStatus run_example(const Arguments& arguments);

/// The folder with input/, jobs/ and scripts/, found from the program's own place.
fs::path shipped_files();

}  // namespace thalweg
