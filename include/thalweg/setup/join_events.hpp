// Several events as one problem, in which they follow each other.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/io/error.hpp"

namespace thalweg {

/// One event, read as a deck of its own.
struct EventProblem {
  std::string name;
  Location where;
  Problem problem;
  std::set<std::string> own_keys;
};

/// They must have the same cells. The result has only the errors of the inputs that events state
/// for themselves. Throws InputError.
Problem join_events(std::vector<EventProblem> events);

}  // namespace thalweg
