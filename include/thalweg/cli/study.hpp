// A deck with its members, read and checked.
#pragma once

#include "thalweg/cli/arguments.hpp"
#include "thalweg/ensemble/sweep.hpp"
#include "thalweg/io/read_problem.hpp"

namespace thalweg {

struct Study {
  explicit Study(const Arguments& arguments);

  Problem problem(std::size_t member, Task task) {
    return read_problem(sweep.deck_of(deck, member), sources, task);
  }

  /// Shows `visit` enough members to find any bad value, and prints the warnings.
  void validate(Task task, const std::function<void(const Problem&)>& visit = {});

  Deck deck;
  Sweep sweep;
  Sources sources;
};

/// Throws InputError if the folder cannot be made.
void make_output_folder(const fs::path& folder);

}  // namespace thalweg
