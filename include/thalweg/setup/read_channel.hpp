// The channel of a reach: its sections, bed and friction.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

struct ChannelChoice {
  bool is_truth = false;  // of the twin, whose keys then come first
  bool infers_bed = false;
};

/// Into a model that has its mesh. `decks` are as its reaches see them. Throws InputError.
void read_channels(std::span<const Deck> decks, Sources& sources, const ChannelChoice& choice,
                   Model& model);

}  // namespace thalweg
