// The command line.
#pragma once

#include <optional>

#include "thalweg/deck/deck.hpp"
#include "thalweg/job/folder_lock.hpp"

namespace thalweg {

enum ExitStatus : int { exit_finished = 0, exit_failed = 1, exit_bad_input = 2, exit_stopped = 75 };

struct Arguments {
  std::string command;
  std::string target;                     // a deck, a folder or an example
  std::vector<std::string> more_targets;  // folders to merge
  std::optional<fs::path> output;
  std::vector<Override> overrides;
  std::vector<std::string> petsc;
  bool quiet = false;
  bool gradient = false;
  bool fresh = false;
  bool retries = false;
  bool defers_results = false;
  std::optional<double> wall_time;  // s
  std::optional<Shard> shard;
  std::optional<std::size_t> member;

  fs::path output_folder() const {
    const std::string of_member = member ? "-member-" + std::to_string(*member) : "";
    return output.value_or("results" / fs::path{target}.stem().concat(of_member));
  }
};

/// `words` lacks the program's name. --help and --version become commands. Throws InputError.
Arguments parse_arguments(std::vector<std::string> words);

std::string usage();

}  // namespace thalweg
