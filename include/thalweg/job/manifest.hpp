// What a results folder is for: its deck's meaning, and its members.
#pragma once

#include "thalweg/setup/sources.hpp"
#include "thalweg/study/sweep.hpp"

namespace thalweg {

struct Manifest {
  /// The fix for a changed deck.
  static constexpr std::string_view way_out =
      "undo the change to resume, or start over with --fresh or another -o";

  std::string deck;  // resolved, with the warnings of its reading as comments
  /// Each key's value in a form that ignores spelling, and its text as written. For swept keys,
  /// these are what the first run in the folder had outside the sweep.
  std::map<std::string, std::string> canonical;
  std::map<std::string, std::string> written;
  std::vector<FactorColumn> factors;
  std::vector<AxisShape> axes;
  /// By member. An identity follows from the member's swept values, and survives a longer sweep.
  Vector identities;
  double iteration_limit = 0;
  std::map<std::string, std::string> outcomes;  // the keys of [outcome] and [define], as written
  Provenance provenance;

  /// The manifest of this deck. Throws InputError, naming the change, unless everything that was
  /// done under `earlier` (which may be null) still holds. For its members, see
  /// check_dropped_members.
  static Manifest describe(const Deck& deck, const Sweep& sweep, Sources& sources,
                           std::span<const std::string> petsc_arguments, const Manifest* earlier);

  /// The swept values of a member, as `key = value, ...`.
  std::string settings_of(std::size_t member) const;

  /// As if the run had been given no options for PETSc.
  void forget_solver_options();

  Record to_record() const;
  static Manifest from_record(const Record& record);
};

/// A sweep may lose the members that failed, and the values that they failed with. Throws
/// InputError if it has lost any other. Returns how many went with such a value, but had not
/// failed.
std::size_t check_dropped_members(const Manifest& now, const Manifest& earlier,
                                  const std::function<bool(std::size_t)>& has_failed,
                                  const Location& deck);

}  // namespace thalweg
