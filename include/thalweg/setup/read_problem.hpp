// The problem that a deck describes.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

enum class Task { simulate, invert };

/// Invert, if the deck has data to invert.
Task task_of(const Deck& deck);

/// Whether its observations have no times, which makes its flow steady.
bool is_steady_by_its_data(const Deck& deck, Sources& sources, Task task);

/// Throws InputError. A sweep is ignored: pass a member's deck.
Problem read_problem(const Deck& deck, Sources& sources, Task task);

}  // namespace thalweg
