// A deck with its members, read and checked.
#pragma once

#include "thalweg/cli/arguments.hpp"
#include "thalweg/job/world.hpp"
#include "thalweg/setup/read_problem.hpp"
#include "thalweg/study/sweep.hpp"

namespace thalweg {

struct Study {
  explicit Study(const Arguments& arguments);
  /// From the texts of the "deck" and, if it has been read, of its table of "members".
  Study(const Arguments& arguments, const Record& texts);
  /// On all ranks. Rank 0 alone reads and validates.
  static Study shared(const Arguments& arguments, const World& world, Task task);

  Problem problem(std::size_t member, Task task) {
    return read_problem(sweep.deck_of(deck, member), sources, task);
  }

  /// Shows `visit` enough members to find any bad value, and prints the warnings.
  void validate(Task task, const std::function<void(const Problem&)>& visit = {});

  /// Throws InputError if results in this folder would replace the file of the sections.
  void protect_sections(const fs::path& folder, Task task);

  /// The most bytes that a rank needs.
  double memory(Task task);

  /// Of this build, and of the files read so far.
  Provenance provenance() const;

  Deck deck;
  std::string member_table;
  Sweep sweep;
  Sources sources;
};

}  // namespace thalweg
