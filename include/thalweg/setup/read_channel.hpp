// The channel of a deck: its sections, bed, friction and side inflows.
#pragma once

#include "thalweg/setup/sources.hpp"

namespace thalweg {

struct ChannelChoice {
  bool is_truth = false;  // of the twin, whose keys then come first
  bool infers_bed = false;
  double slack = 0;  // m: how far a table may stop short of each end
};

/// Into a model that has its grids. Throws InputError.
void read_channel(const Deck& deck, Sources& sources, const ChannelChoice& choice, Model& model);

}  // namespace thalweg
