// What made a result.
#pragma once

#include "thalweg/core/record.hpp"

namespace thalweg {

/// Each text has a line for every build, or every version of a file, that has run in the folder.
struct Provenance {
  std::string commit;
  std::string libraries;
  std::string inputs;  // as sha256sum prints them

  /// Calls visit(name, text) for each.
  template <class Any, class Visit>
  static void for_each(Any& provenance, Visit visit) {
    visit("commit", provenance.commit);
    visit("libraries", provenance.libraries);
    visit("inputs", provenance.inputs);
  }

  /// Takes in the lines that it lacks.
  void add(const Provenance& later);
};

/// The present, in seconds since 1970.
double unix_time();

}  // namespace thalweg
