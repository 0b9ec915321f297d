// The problem that a deck describes.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

enum class Task { simulate, invert };

/// Invert, if the deck has data to invert.
Task task_of(const Deck& deck);

/// Throws InputError. A sweep is ignored: pass a member's deck.
Problem read_problem(const Deck& deck, Sources& sources, Task task);

}  // namespace thalweg
