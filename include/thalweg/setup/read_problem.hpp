// The problem that a deck describes.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/setup/sources.hpp"

namespace thalweg {

/// `plan` is an inversion before any data, and `predict` a simulation of an inversion's river.
enum class Task { simulate, invert, plan, predict };

/// Invert, if the deck has data to invert.
Task task_of(const Deck& deck);

/// The ascending values of a list that lie in the window; empty if the key is not set. A sweep
/// over the end time can then keep one list of times.
Vector read_times(const Deck& deck, Sources& sources, std::string_view key, const TimeGrid& window);
/// Likewise the places that lie in the river. An x without a reach stands for each that has it.
std::vector<Place> read_places(const Deck& deck, Sources& sources, std::string_view key,
                               const Mesh& mesh);

/// Whether its observations have no times, and nothing changes, which makes its flow steady.
bool is_steady_by_its_data(const Deck& given, Sources& sources, Task task);

/// Throws InputError. A sweep is ignored: pass a member's deck.
Problem read_problem(const Deck& given, Sources& sources, Task task);

}  // namespace thalweg
